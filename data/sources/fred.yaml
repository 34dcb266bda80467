# A source with no `editions` is the FRED series of that name; macrorisk.data.catalogue explains the fields.
# Each series of the bundled snapshot is the last resort of its source, and a source even if not listed here.
GDPC1: &accounts
  {title: Real GDP, publisher: BEA via FRED, rights: US government work, family: national accounts,
   begins: 1947Q1, papers: [1957Q1, 2019Q4]}
GDPDEF: {<<: *accounts, title: GDP deflator, papers: [1962Q2, 2019Q4]}
PCECC96: {<<: *accounts, title: Real personal consumption}
GPDIC1: {<<: *accounts, title: Real gross private investment}
PCND: &components {<<: *accounts, title: Nominal consumption of nondurables, papers: [1962Q2, 2019Q4]}
PCESV: {<<: *components, title: Nominal consumption of services}
PCDG: {<<: *components, title: Nominal consumption of durables}
GPDI: {<<: *components, title: Nominal gross private investment}
PCEPI: &monthly-accounts {<<: *accounts, title: Consumption price index, begins: 1959Q1}
DNDGRA3M086SBEA:
  <<: *monthly-accounts
  title: Quantity index of nondurables
  fallbacks: &nondurables
    - {via: fred-qd-2020, columns: {DNDGRA3M086SBEA: PCNDx}, stand_in: &in-dollars "FRED-QD's series in chained dollars"}
DSERRA3M086SBEA:
  <<: *monthly-accounts
  title: Quantity index of services
  fallbacks: &services
    - {via: fred-qd-2020, columns: {DSERRA3M086SBEA: PCESVx}, stand_in: *in-dollars}
DDURRA3M086SBEA: {<<: *monthly-accounts, title: Quantity index of durables}
DNDGRG3M086SBEA: {<<: *monthly-accounts, title: Price index of nondurables}
DSERRG3M086SBEA: {<<: *monthly-accounts, title: Price index of services}
DDURRG3M086SBEA: {<<: *monthly-accounts, title: Price index of durables}
GDPPOT: {<<: *accounts, title: Real potential GDP, publisher: CBO via FRED, begins: 1949Q1, priced_like: GDPC1}

CNP16OV: &bls
  {title: Civilian noninstitutional population, publisher: BLS via FRED, rights: US government work,
   begins: 1948Q1, papers: [1957Q1, 2019Q4]}
AHETPI: {<<: *bls, title: Hourly earnings of production workers, begins: 1964Q1}
HOANBS: {<<: *bls, title: Nonfarm business hours, begins: 1947Q1, family: productivity and costs}
CPIAUCSL: {<<: *bls, title: Consumer prices, begins: 1947Q1}
CPILFESL: {<<: *bls, title: Consumer prices less food and energy, begins: 1957Q1}

GS1: &board
  {title: 1-year Treasury yield, publisher: Federal Reserve Board via FRED, rights: US government work,
   begins: 1953Q2, papers: [1957Q1, 2019Q4]}
GS2: {<<: *board, title: 2-year Treasury yield, begins: 1976Q3}
GS3: {<<: *board, title: 3-year Treasury yield}
GS5: {<<: *board, title: 5-year Treasury yield}
GS10: {<<: *board, title: 10-year Treasury yield}
TB3MS: {<<: *board, title: 3-month Treasury bill rate, begins: 1947Q1}
FEDFUNDS: {<<: *board, title: Effective federal funds rate, begins: 1954Q3}

AAA: &moodys
  title: Aaa corporate yield
  publisher: Moody's via FRED
  rights: Moody's copyright
  begins: 1919Q1
  papers: [1962Q3, 2017Q4]
  fallbacks: [{via: fred-md-2020, columns: {AAA: AAA}}]
BAA: {<<: *moodys, title: Baa corporate yield, fallbacks: [{via: fred-md-2020, columns: {BAA: BAA}}]}
BAA10YM:
  title: Baa yield less 10-year Treasury yield
  publisher: St. Louis Fed via FRED
  rights: Moody's copyright
  begins: 1953Q2
  papers: [1966Q2, 2016Q2]
  fallbacks: [{via: fred-qd-2020, columns: {BAA10YM: BAA10YM}, stand_in: "FRED-QD's quarterly means"}]
USREC: {title: Recession indicator, publisher: NBER via FRED, rights: Cite FRED and NBER, begins: 1855Q1}
VXOCLS:
  title: VXO volatility index, daily
  publisher: Cboe via FRED
  rights: Cboe copyright
  begins: 1986Q1
  ends: 2021Q2
  papers: [1986Q1, 2017Q4]
  fallbacks: [{via: fred-md-2020, columns: {VXOCLS: VXOCLSx}, stand_in: "FRED-MD's monthly VXO, not the daily one"}]

# The national accounts as released in October 2016: a mirror's copy of BEA's tables, else that vintage
# from FRED, else today's series. Base years differ between these editions.
GDPC1-2016:
  <<: *accounts
  papers: &rt-sample [1985Q4, 2016Q2]
  title: Real GDP, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {GDPC1: A191RX1}}
    - {fred: GDPC1, as_of: "2016-10-31"}
    - {fred: GDPC1}
GDPDEF-2016:
  <<: *accounts
  papers: *rt-sample
  title: GDP deflator, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {GDPDEF: A191RD3}}
    - {fred: GDPDEF, as_of: "2016-10-31"}
    - {fred: GDPDEF}
DNDGRA3M086SBEA-2016:
  <<: *monthly-accounts
  papers: *rt-sample
  title: Quantity index of nondurables, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {DNDGRA3M086SBEA: DNDGRA3}}
    - {fred: DNDGRA3M086SBEA, as_of: "2016-10-31"}
    - {fred: DNDGRA3M086SBEA}
  fallbacks: *nondurables
DSERRA3M086SBEA-2016:
  <<: *monthly-accounts
  papers: *rt-sample
  title: Quantity index of services, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {DSERRA3M086SBEA: DSERRA3}}
    - {fred: DSERRA3M086SBEA, as_of: "2016-10-31"}
    - {fred: DSERRA3M086SBEA}
  fallbacks: *services
A007RA3Q086SBEA-2016:
  <<: *accounts
  papers: *rt-sample
  title: Quantity index of fixed investment, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {A007RA3Q086SBEA: A007RA3}}
    - {fred: A007RA3Q086SBEA, as_of: "2016-10-31"}
    # Real fixed investment, which is the quantity index up to scale.
    - {file: fred-qd/2026-02.csv, format: fred-panel, vintage: FRED-QD 2026-02, columns: {A007RA3Q086SBEA: FPIx}}
    - {fred: A007RA3Q086SBEA}
  fallbacks:
    - {bundled: FPI_DEFLATED, column: A007RA3Q086SBEA, stand_in: fixed investment over the deflator of gross investment}
PCND-2016:
  <<: *accounts
  papers: *rt-sample
  title: Nominal consumption of nondurables, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {PCND: DNDGRC1}}
    - {fred: PCND, as_of: "2016-10-31"}
    - {fred: PCND}
PCESV-2016:
  <<: *accounts
  papers: *rt-sample
  title: Nominal consumption of services, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {PCESV: DSERRC1}}
    - {fred: PCESV, as_of: "2016-10-31"}
    - {fred: PCESV}
FPI-2016:
  <<: *accounts
  papers: *rt-sample
  title: Nominal fixed investment, 2016 vintage
  editions:
    - {file: bea/nipa_quarterly_2016-10.csv, vintage: BEA October 2016, columns: {FPI: A007RC1}}
    - {fred: FPI, as_of: "2016-10-31"}
    - {fred: FPI}
