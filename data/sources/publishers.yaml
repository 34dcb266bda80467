# Sources that come from their authors or from publishers other than FRED.
macro-uncertainty-2018: &macro
  title: Macro uncertainty at 1, 3 and 12 months, 2018 vintage
  publisher: S. Ludvigson
  rights: Free download; cite Jurado, Ludvigson and Ng (2015)
  page: https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes
  family: uncertainty indexes
  needs: [h=3]
  begins: 1960Q3
  papers: [1966Q2, 2016Q2]
  editions:
    - file: ludvigson/2018-02/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2018
    - &macro-2024
      file: ludvigson/2024-02/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - &macro-current # The zip is renamed with each update.
      file: ludvigson/current/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      url: https://www.sydneyludvigson.com/s/MacroFinanceUncertainty_202608Update-3.zip
      link: "*Uncertainty*.zip"
      member: MacroUncertainty*.xlsx
  fallbacks:
    - {fred: {h=1: JLNUM1M, h=3: JLNUM3M, h=12: JLNUM12M}, publisher: S. Ludvigson via FRED}
macro-uncertainty-2024:
  <<: *macro
  title: Macro uncertainty at 1, 3 and 12 months, 2024 vintage
  needs: [h=12]
  papers: [1985Q1, 2019Q4]
  editions: [*macro-2024, *macro-current]
financial-uncertainty-2018: &financial
  <<: *macro
  title: Financial uncertainty at 1, 3 and 12 months, 2018 vintage
  rights: Free download; cite Ludvigson, Ma and Ng (2021)
  needs: [h=1, h=3]
  papers: [1962Q3, 2017Q4]
  editions:
    - file: ludvigson/2018-02/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2018
    - &financial-2024
      file: ludvigson/2024-02/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - &financial-current
      <<: *macro-current
      file: ludvigson/current/FinancialUncertaintyToCirculate.xlsx
      member: FinancialUncertainty*.xlsx
  fallbacks:
    - {fred: {h=1: LMNUF1M, h=3: LMNUF3M, h=12: LMNUF12M}, publisher: S. Ludvigson via FRED}
financial-uncertainty-2024:
  <<: *financial
  title: Financial uncertainty at 1, 3 and 12 months, 2024 vintage
  needs: [h=12]
  papers: [1985Q1, 2019Q4]
  editions: [*financial-2024, *financial-current]
tfp:
  title: Utilization-adjusted total factor productivity
  publisher: San Francisco Fed
  rights: Free download; cite Fernald (2014)
  page: https://www.frbsf.org/research-and-insights/data-and-indicators/total-factor-productivity-tfp/
  begins: 1947Q2
  papers: [1966Q2, 2016Q2]
  editions:
    - file: frbsf/quarterly_tfp.xlsx
      format: fernald
      url: https://www.frbsf.org/wp-content/uploads/quarterly_tfp.xlsx
      link: quarterly_tfp*.xlsx
      columns: {dtfp_util: dtfp_util}
shadow-rate:
  title: Wu-Xia shadow federal funds rate
  publisher: Atlanta Fed
  rights: Free download; cite Wu and Xia (2016)
  page: https://www.atlantafed.org/research-and-data/data/wu-xia-shadow-federal-funds-rate
  begins: 2008Q4 # It is used only for the first spell at the bound.
  ends: 2015Q4
  papers: [2008Q4, 2015Q4]
  editions:
    - file: wu-xia/shadowrate_US.xls
      format: wu-xia
      vintage: J. C. Wu 2022
      columns: {shadow_rate: shadow_rate}
    - file: atlanta-fed/WuXiaShadowRate.xlsx
      format: atlanta-fed
      url: https://www.atlantafed.org/-/media/Project/Atlanta/FRBA/Documents/datafiles/cqer/research/wu-xia-shadow-federal-funds-rate/WuXiaShadowRate.xlsx
      link: "*ShadowRate*.xlsx"
      columns: {shadow_rate: Wu-Xia shadow*}
liu-wu-yields:
  title: Zero-coupon Treasury yields, monthly
  publisher: Y. Liu and J. C. Wu
  rights: Free download, no licence stated; cite Liu and Wu (2021)
  page: https://sites.google.com/view/jingcynthiawu/yield-data
  needs: [12 m, 24 m, 36 m, 48 m, 60 m]
  begins: 1961Q3
  papers: [1979Q3, 2019Q4]
  editions:
    - file: liu-wu/LW_monthly.xlsx
      format: liu-wu
      url: https://docs.google.com/spreadsheets/d/1-wmStGZHLx55dSYi3gQK2vb3F8dMw_Nb/export?format=xlsx
      also: ["https://drive.google.com/uc?export=download&id=1_u9cRxmOSiwp_tFvlaORuhS-zwl935s0"]
      link: "*monthly*"
      columns: {3 m: 3 m, 12 m: 12 m, 24 m: 24 m, 36 m: 36 m, 48 m: 48 m, 60 m: 60 m, 120 m: 120 m}
  fallbacks:
    - via: gsw-yields
      columns: {12 m: SVENY01, 24 m: SVENY02, 36 m: SVENY03, 48 m: SVENY04, 60 m: SVENY05, 120 m: SVENY10}
      stand_in: the Federal Reserve's daily zero-coupon yields in place of Liu and Wu's
gsw-yields:
  title: Zero-coupon Treasury yields, daily
  publisher: Federal Reserve Board
  rights: US government work; cite Gürkaynak, Sack and Wright (2007)
  page: https://www.federalreserve.gov/data/nominal-yield-curve.htm
  needs: [SVENY01, SVENY02, SVENY03, SVENY04, SVENY05]
  begins: 1961Q3
  papers: [1962Q3, 2019Q4]
  editions:
    - file: quandl/FED-SVENY.csv
      vintage: Federal Reserve Board April 2023, via Quandl
      columns: &maturities
        {SVENY01: SVENY01, SVENY02: SVENY02, SVENY03: SVENY03, SVENY04: SVENY04, SVENY05: SVENY05, SVENY10: SVENY10}
    - file: federal-reserve/feds200628.csv
      url: https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv
      link: feds200628*.csv
      columns: *maturities
  fallbacks:
    - via: liu-wu-yields
      columns: {SVENY01: 12 m, SVENY02: 24 m, SVENY03: 36 m, SVENY04: 48 m, SVENY05: 60 m, SVENY10: 120 m}
      stand_in: Liu and Wu's monthly zero-coupon yields in place of the Federal Reserve's
pmi:
  title: ISM manufacturing index; the open copy ends in April 2016
  publisher: Institute for Supply Management
  rights: ISM copyright
  begins: 1959Q1
  ends: 2016Q1
  papers: [1962Q3, 2016Q1]
  editions:
    - {file: quandl/ISM-MAN_PMI.csv, vintage: "ISM 2022, via Quandl", columns: {PMI: PMI}}
    - file: fred-md/2016-05.csv
      format: fred-panel
      vintage: FRED-MD 2016-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      page: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
      link: historical*fred-md*2015*.zip
      member: "*2016[-m]05*.csv"
      columns: {PMI: NAPM}
gold:
  title: Gold price in dollars per troy ounce
  publisher: World Bank
  rights: World Bank open data; attribute
  page: https://www.worldbank.org/en/research/commodity-markets
  begins: 1960Q1
  papers: [1962Q2, 2017Q4]
  if_rounded: gold rounded to whole dollars
  editions:
    - file: world-bank/CMO-Historical-Data-Monthly.xlsx
      format: pink-sheet
      url: https://thedocs.worldbank.org/en/doc/74e8be41ceb20fa0da750cda2f6b9e4e-0050012026/related/CMO-Historical-Data-Monthly.xlsx
      link: CMO-Historical-Data-Monthly*.xlsx
      columns: {gold: Gold}
  fallbacks:
    - file: datahub/gold-monthly.csv
      format: year-month-csv
      publisher: World Bank via DataHub
      url: https://raw.githubusercontent.com/datasets/gold-prices/main/data/monthly.csv
      columns: {gold: Price}
market-return:
  title: Stock market excess return and bill return
  publisher: K. French
  rights: Free download; copyright Fama and French
  page: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/data_library.html
  begins: 1926Q3
  papers: [1962Q3, 2017Q4]
  editions:
    - file: ken-french/F-F_Research_Data_Factors_CSV.zip
      format: ken-french
      url: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/F-F_Research_Data_Factors_CSV.zip
      link: F-F_Research_Data_Factors_CSV*.zip
      packed: "*.csv"
      columns: {Mkt-RF: Mkt-RF, RF: RF}
sp500:
  title: S&P 500 daily close
  publisher: Yahoo Finance
  rights: S&P copyright; Yahoo's terms apply
  begins: 1950Q1
  papers: [1962Q3, 2017Q4]
  editions:
    - {file: yahoo/GSPC.csv, columns: {close: close}}
    - file: yahoo/GSPC.json
      format: yahoo-chart
      url: https://query1.finance.yahoo.com/v8/finance/chart/%5EGSPC?period1=-631152000&period2=4102444800&interval=1d
  fallbacks:
    - {via: fred-md-2020, columns: {close: S&P 500}, stand_in: "FRED-MD's monthly means, not daily closes"}
policy-uncertainty:
  title: News-based economic policy uncertainty
  publisher: &bbd S. Baker, N. Bloom and S. Davis
  rights: &bbd-rights Free download; cite Baker, Bloom and Davis (2016)
  page: &bbd-page https://www.policyuncertainty.com/us_monthly.html
  begins: 1900Q1
  papers: [1985Q1, 2019Q4]
  editions:
    - file: policyuncertainty/US_Policy_Uncertainty_Data.xlsx
      format: policy-uncertainty
      url: &bbd-url https://www.policyuncertainty.com/media/US_Policy_Uncertainty_Data.xlsx
      link: &bbd-link US_Policy_Uncertainty_Data*.xlsx
      columns: {news: News_Based*}
policy-uncertainty-three-component:
  title: Three-component economic policy uncertainty
  publisher: *bbd
  rights: *bbd-rights
  page: *bbd-page
  begins: 1985Q1
  papers: [1985Q1, 2019Q4]
  editions:
    - file: policyuncertainty/US_Policy_Uncertainty_Data.xlsx
      format: policy-uncertainty-legacy
      url: *bbd-url
      link: *bbd-link
      columns: {three_component: Three_Component*}
trade-uncertainty:
  title: Trade policy uncertainty
  publisher: *bbd
  rights: *bbd-rights
  page: https://www.policyuncertainty.com/categorical_epu.html
  begins: 1985Q1
  papers: [1985Q1, 2019Q4]
  editions:
    - file: policyuncertainty/Categorical_EPU_Data.xlsx
      format: policy-uncertainty
      url: https://www.policyuncertainty.com/media/Categorical_EPU_Data.xlsx
      link: Categorical_EPU_Data*.xlsx
      columns: {trade: "*Trade policy"}
spf-real-gdp:
  title: Survey of Professional Forecasters, a row for each real GDP forecast
  publisher: Philadelphia Fed
  rights: Free download; cite the survey
  page: https://www.philadelphiafed.org/surveys-and-data/real-time-data-research/individual-forecasts
  needs: [RGDP5, RGDP6]
  begins: 1974Q4 # Some earlier surveys did not ask for RGDP6.
  papers: [1985Q1, 2019Q4]
  editions:
    - file: philadelphia-fed/Individual_RGDP.xlsx
      format: forecaster-survey
      url: https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters/data-files/files/Individual_RGDP.xlsx
      link: Individual_RGDP.xls*
basu-bundick:
  title: Aggregate hours and VXO of Basu and Bundick (2017); an optional refinement
  publisher: S. Basu and B. Bundick
  rights: No licence stated; has Cboe data
  needs: [hours]
  begins: 1960Q1
  ends: 1964Q1 # Only the quarters before weekly hours begin are read.
  editions:
    - file: basu-bundick/VARData.csv
      format: decimal-years
      vintage: Basu and Bundick 2015
      columns: {hours: "Aggregate Hours: Nonfarm Payrolls*", vxo: "*VXO (Avg)"}
