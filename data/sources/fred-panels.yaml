# FRED-MD and FRED-QD (McCracken and Ng, 2016, 2020): a fixed vintage, else the current one.
# The archives of vintages are renamed each year.
fred-qd-2018: &quarterly
  title: FRED-QD quarterly panel, vintage 2018-05
  publisher: &publisher St. Louis Fed
  rights: &rights Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: &page https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  family: national accounts
  needs: [GDPC1, PCNDx, PCESVx, PCDGx, FPIx, GDPCTPI, IPDBS, ULCBS, PAYEMS, AWHNONAG, HOANBS]
  begins: 1959Q1
  late: {AWHNONAG: 1964Q1}
  papers: [1962Q2, 2017Q4]
  editions:
    - &quarterly-archive
      file: fred-qd/2018-05.csv
      format: fred-panel
      vintage: FRED-QD 2018-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-qd-2018-05-to-2025-12.zip
      link: historical*fred-qd*.zip
      member: "*2018[-m]05*.csv"
    - &quarterly-2026 {file: fred-qd/2026-02.csv, format: fred-panel, vintage: FRED-QD 2026-02}
    - &quarterly-current
      file: fred-qd/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/quarterly/current.csv
fred-qd-2020:
  <<: *quarterly
  title: FRED-QD quarterly panel, vintage 2020-03
  needs:
    [GDPC1, PCNDx, PCESVx, PCDGx, FPIx, DNDGRG3Q086SBEA, DSERRG3Q086SBEA, DDURRG3Q086SBEA, GPDICTPI,
     CPIAUCSL, PCECTPI, GDPCTPI, FEDFUNDS]
  papers: [1979Q2, 2019Q4]
  editions:
    - {<<: *quarterly-archive, file: fred-qd/2020-03.csv, vintage: FRED-QD 2020-03, member: "*2020[-m]03*.csv"}
    - *quarterly-2026
    - *quarterly-current

fred-md-2018: &monthly
  title: FRED-MD monthly panel, vintage 2018-05
  publisher: *publisher
  rights: *rights
  page: *page
  needs: [DPCERA3M086SBEA, VXOCLSx]
  begins: 1959Q1
  late: {VXOCLSx: 1962Q3}
  papers: [1959Q1, 2017Q4]
  editions:
    - &monthly-archive
      file: fred-md/2018-05.csv
      format: fred-panel
      vintage: FRED-MD 2018-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      link: historical*fred-md*2015*.zip
      member: "*2018[-m]05*.csv"
    - &monthly-2026
      file: fred-md/2026-02.csv
      format: fred-panel
      vintage: FRED-MD 2026-02
      substitutes: &vix {VXOCLSx: VIXCLSx}
      stand_in: &vix-phrase FRED-MD's VIX in place of its VXO
    - &monthly-current
      file: fred-md/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/current.csv
      substitutes: *vix
      stand_in: *vix-phrase
fred-md-2016:
  <<: *monthly
  title: FRED-MD monthly panel, vintage 2016-10
  papers: [1959Q1, 2016Q2]
  editions:
    - {<<: *monthly-archive, file: fred-md/2016-10.csv, vintage: FRED-MD 2016-10, member: "*2016[-m]10*.csv"}
    - *monthly-2026
    - *monthly-current
fred-md-2020:
  <<: *monthly
  title: FRED-MD monthly panel, vintage 2020-03
  needs: [VXOCLSx]
  papers: [1985Q1, 2019Q4]
  editions:
    - {<<: *monthly-archive, file: fred-md/2020-03.csv, vintage: FRED-MD 2020-03, member: "*2020[-m]03*.csv"}
    - *monthly-2026
    - *monthly-current
