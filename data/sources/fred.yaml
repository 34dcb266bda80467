# A source with no `editions` is the FRED series of that name.
GDPC1: {title: "Real GDP", publisher: BEA via FRED, rights: US government work}
GDPDEF: {title: "GDP deflator", publisher: BEA via FRED, rights: US government work}
PCECC96: {title: "Real personal consumption", publisher: BEA via FRED, rights: US government work}
GPDIC1: {title: "Real gross private investment", publisher: BEA via FRED, rights: US government work}
PCND: {title: "Nominal consumption of nondurables", publisher: BEA via FRED, rights: US government work}
PCESV: {title: "Nominal consumption of services", publisher: BEA via FRED, rights: US government work}
PCDG: {title: "Nominal consumption of durables", publisher: BEA via FRED, rights: US government work}
GPDI: {title: "Nominal gross private investment", publisher: BEA via FRED, rights: US government work}
PCEPI: {title: "Consumption price index", publisher: BEA via FRED, rights: US government work}
DNDGRA3M086SBEA: {title: "Quantity index of nondurables", publisher: BEA via FRED, rights: US government work}
DNDGRG3M086SBEA: {title: "Price index of nondurables", publisher: BEA via FRED, rights: US government work}
DSERRA3M086SBEA: {title: "Quantity index of services", publisher: BEA via FRED, rights: US government work}
DSERRG3M086SBEA: {title: "Price index of services", publisher: BEA via FRED, rights: US government work}
DDURRA3M086SBEA: {title: "Quantity index of durables", publisher: BEA via FRED, rights: US government work}
DDURRG3M086SBEA: {title: "Price index of durables", publisher: BEA via FRED, rights: US government work}
GDPPOT: {title: "Real potential GDP", publisher: CBO via FRED, rights: US government work}
CNP16OV: {title: "Civilian noninstitutional population", publisher: BLS via FRED, rights: US government work}
AHETPI: {title: "Hourly earnings of production workers", publisher: BLS via FRED, rights: US government work}
HOANBS: {title: "Nonfarm business hours", publisher: BLS via FRED, rights: US government work}
CPIAUCSL: {title: "Consumer prices", publisher: BLS via FRED, rights: US government work}
CPILFESL: {title: "Consumer prices less food and energy", publisher: BLS via FRED, rights: US government work}
FEDFUNDS: {title: "Effective federal funds rate", publisher: Federal Reserve Board via FRED, rights: US government work}
TB3MS: {title: "3-month Treasury bill rate", publisher: Federal Reserve Board via FRED, rights: US government work}
GS1: {title: "1-year Treasury yield", publisher: Federal Reserve Board via FRED, rights: US government work}
GS2: {title: "2-year Treasury yield", publisher: Federal Reserve Board via FRED, rights: US government work}
GS3: {title: "3-year Treasury yield", publisher: Federal Reserve Board via FRED, rights: US government work}
GS5: {title: "5-year Treasury yield", publisher: Federal Reserve Board via FRED, rights: US government work}
GS10: {title: "10-year Treasury yield", publisher: Federal Reserve Board via FRED, rights: US government work}
AAA: {title: "Aaa corporate yield", publisher: Moody's via FRED, rights: Moody's copyright}
BAA: {title: "Baa corporate yield", publisher: Moody's via FRED, rights: Moody's copyright}
BAA10YM: {title: "Baa yield less 10-year Treasury yield", publisher: St. Louis Fed via FRED, rights: Moody's copyright}
USREC: {title: "Recession indicator", publisher: NBER via FRED, rights: Cite FRED and NBER}
VXOCLS: {title: "VXO volatility index, daily", publisher: Cboe via FRED, rights: Cboe copyright}

# The national accounts as released in October 2016: a mirror's copy of BEA's tables, else that vintage
# from FRED's API (with a key), else today's series. Base years differ between these editions.
GDPC1-2016:
  title: Real GDP, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {GDPC1: A191RX1}}
    - {fred: GDPC1, as_of: "2016-10-31"}
    - {fred: GDPC1}
GDPDEF-2016:
  title: GDP deflator, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {GDPDEF: A191RD3}}
    - {fred: GDPDEF, as_of: "2016-10-31"}
    - {fred: GDPDEF}
DNDGRA3M086SBEA-2016:
  title: Quantity index of nondurables, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {DNDGRA3M086SBEA: DNDGRA3}}
    - {fred: DNDGRA3M086SBEA, as_of: "2016-10-31"}
    - {fred: DNDGRA3M086SBEA}
DSERRA3M086SBEA-2016:
  title: Quantity index of services, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {DSERRA3M086SBEA: DSERRA3}}
    - {fred: DSERRA3M086SBEA, as_of: "2016-10-31"}
    - {fred: DSERRA3M086SBEA}
A007RA3Q086SBEA-2016:
  title: Quantity index of fixed investment, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {A007RA3Q086SBEA: A007RA3}}
    - {fred: A007RA3Q086SBEA, as_of: "2016-10-31"}
    # Real fixed investment, which is the quantity index up to scale.
    - {file: fred-qd/2026-02.csv, format: fred-panel, vintage: FRED-QD 2026-02, columns: {A007RA3Q086SBEA: FPIx}}
    - {fred: A007RA3Q086SBEA}
PCND-2016:
  title: Nominal consumption of nondurables, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {PCND: DNDGRC1}}
    - {fred: PCND, as_of: "2016-10-31"}
    - {fred: PCND}
PCESV-2016:
  title: Nominal consumption of services, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {PCESV: DSERRC1}}
    - {fred: PCESV, as_of: "2016-10-31"}
    - {fred: PCESV}
FPI-2016:
  title: Nominal fixed investment, 2016 vintage
  publisher: BEA via FRED
  rights: US government work
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {FPI: A007RC1}}
    - {fred: FPI, as_of: "2016-10-31"}
    - {fred: FPI}
