# FRED-MD and FRED-QD (McCracken and Ng, 2016, 2020): a fixed vintage, else the current one.
fred-qd-2018:
  title: FRED-QD quarterly panel, vintage 2018-05
  publisher: St. Louis Fed
  rights: Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  editions:
    - file: fred-qd/2018-05.csv
      format: fred-panel
      vintage: FRED-QD 2018-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-qd-2018-05-to-2025-12.zip
      member: "*2018[-m]05*.csv"
    - {file: fred-qd/2026-02.csv, format: fred-panel, vintage: FRED-QD 2026-02}
    - file: fred-qd/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/quarterly/current.csv
fred-qd-2020:
  title: FRED-QD quarterly panel, vintage 2020-03
  publisher: St. Louis Fed
  rights: Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  editions:
    - file: fred-qd/2020-03.csv
      format: fred-panel
      vintage: FRED-QD 2020-03
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-qd-2018-05-to-2025-12.zip
      member: "*2020[-m]03*.csv"
    - {file: fred-qd/2026-02.csv, format: fred-panel, vintage: FRED-QD 2026-02}
    - file: fred-qd/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/quarterly/current.csv
fred-md-2016:
  title: FRED-MD monthly panel, vintage 2016-10
  publisher: St. Louis Fed
  rights: Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  editions:
    - file: fred-md/2016-10.csv
      format: fred-panel
      vintage: FRED-MD 2016-10
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      member: "*2016[-m]10*.csv"
    - {file: fred-md/2026-02.csv, format: fred-panel, vintage: FRED-MD 2026-02}
    - file: fred-md/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/current.csv
fred-md-2018:
  title: FRED-MD monthly panel, vintage 2018-05
  publisher: St. Louis Fed
  rights: Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  editions:
    - file: fred-md/2018-05.csv
      format: fred-panel
      vintage: FRED-MD 2018-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      member: "*2018[-m]05*.csv"
    - {file: fred-md/2026-02.csv, format: fred-panel, vintage: FRED-MD 2026-02}
    - file: fred-md/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/current.csv
fred-md-2020:
  title: FRED-MD monthly panel, vintage 2020-03
  publisher: St. Louis Fed
  rights: Modified ODC-BY 1.0; third-party columns keep their owners' rights
  page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
  editions:
    - file: fred-md/2020-03.csv
      format: fred-panel
      vintage: FRED-MD 2020-03
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      member: "*2020[-m]03*.csv"
    - {file: fred-md/2026-02.csv, format: fred-panel, vintage: FRED-MD 2026-02}
    - file: fred-md/current.csv
      format: fred-panel
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/current.csv
