# Sources that come from their authors or from publishers other than FRED.
macro-uncertainty-2018:
  title: Macro uncertainty at 1, 3 and 12 months, 2018 vintage
  publisher: S. Ludvigson
  rights: Free download; cite Jurado, Ludvigson and Ng (2015)
  page: https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes
  editions:
    - file: ludvigson/2018-02/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2018
    - file: ludvigson/2024-02/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - file: ludvigson/current/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      url: https://www.sydneyludvigson.com/s/MacroFinanceUncertainty_202408Update.zip
      member: MacroUncertainty*.xlsx
macro-uncertainty-2024:
  title: Macro uncertainty at 1, 3 and 12 months, 2024 vintage
  publisher: S. Ludvigson
  rights: Free download; cite Jurado, Ludvigson and Ng (2015)
  page: https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes
  editions:
    - file: ludvigson/2024-02/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - file: ludvigson/current/MacroUncertaintyToCirculate.xlsx
      format: ludvigson
      url: https://www.sydneyludvigson.com/s/MacroFinanceUncertainty_202408Update.zip
      member: MacroUncertainty*.xlsx
financial-uncertainty-2018:
  title: Financial uncertainty at 1, 3 and 12 months, 2018 vintage
  publisher: S. Ludvigson
  rights: Free download; cite Ludvigson, Ma and Ng (2021)
  page: https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes
  editions:
    - file: ludvigson/2018-02/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2018
    - file: ludvigson/2024-02/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - file: ludvigson/current/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      url: https://www.sydneyludvigson.com/s/MacroFinanceUncertainty_202408Update.zip
      member: FinancialUncertainty*.xlsx
financial-uncertainty-2024:
  title: Financial uncertainty at 1, 3 and 12 months, 2024 vintage
  publisher: S. Ludvigson
  rights: Free download; cite Ludvigson, Ma and Ng (2021)
  page: https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes
  editions:
    - file: ludvigson/2024-02/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      vintage: Ludvigson February 2024
    - file: ludvigson/current/FinancialUncertaintyToCirculate.xlsx
      format: ludvigson
      url: https://www.sydneyludvigson.com/s/MacroFinanceUncertainty_202408Update.zip
      member: FinancialUncertainty*.xlsx
tfp:
  title: Utilization-adjusted total factor productivity
  publisher: San Francisco Fed
  rights: Free download; cite Fernald (2014)
  page: https://www.frbsf.org/research-and-insights/data-and-indicators/total-factor-productivity-tfp/
  editions:
    - file: frbsf/quarterly_tfp.xlsx
      format: fernald
      url: https://www.frbsf.org/wp-content/uploads/quarterly_tfp.xlsx
      columns: {dtfp_util: dtfp_util}
shadow-rate:
  title: Wu-Xia shadow federal funds rate
  publisher: Atlanta Fed
  rights: Free download; cite Wu and Xia (2016)
  page: https://www.atlantafed.org/cqer/research/wu-xia-shadow-federal-funds-rate
  editions:
    - file: wu-xia/shadowrate_US.xls
      format: wu-xia
      vintage: J. C. Wu 2022
      columns: {shadow_rate: shadow_rate}
    - file: atlanta-fed/WuXiaShadowRate.xlsx
      format: atlanta-fed
      url: https://www.atlantafed.org/-/media/Project/Atlanta/FRBA/Documents/datafiles/cqer/research/wu-xia-shadow-federal-funds-rate/WuXiaShadowRate.xlsx
      columns: {shadow_rate: Wu-Xia shadow*}
liu-wu-yields:
  title: Zero-coupon Treasury yields, monthly
  publisher: Y. Liu and J. C. Wu
  rights: Free download, no licence stated; cite Liu and Wu (2021)
  page: https://sites.google.com/view/jingcynthiawu/yield-data
  editions:
    - file: liu-wu/LW_monthly.xlsx
      format: liu-wu
      url: https://drive.google.com/uc?export=download&id=1_u9cRxmOSiwp_tFvlaORuhS-zwl935s0
      columns: {3 m: 3 m, 12 m: 12 m, 24 m: 24 m, 36 m: 36 m, 48 m: 48 m, 60 m: 60 m, 120 m: 120 m}
gsw-yields:
  title: Zero-coupon Treasury yields, daily
  publisher: Federal Reserve Board
  rights: US government work; cite Gürkaynak, Sack and Wright (2007)
  page: https://www.federalreserve.gov/data/nominal-yield-curve.htm
  editions:
    - file: quandl/FED-SVENY.csv
      vintage: Federal Reserve Board April 2023, via Quandl
      columns: &maturities
        {SVENY01: SVENY01, SVENY02: SVENY02, SVENY03: SVENY03, SVENY04: SVENY04, SVENY05: SVENY05, SVENY10: SVENY10}
    - file: federal-reserve/feds200628.csv
      url: https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv
      columns: *maturities
pmi:
  title: ISM manufacturing index; the open copy ends in April 2016
  publisher: Institute for Supply Management
  rights: ISM copyright
  editions:
    - {file: quandl/ISM-MAN_PMI.csv, vintage: "ISM 2022, via Quandl", columns: {PMI: PMI}}
    - file: fred-md/2016-05.csv
      format: fred-panel
      vintage: FRED-MD 2016-05
      url: https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/historical-vintages-of-fred-md-2015-01-to-2025-12.zip
      member: "*2016[-m]05*.csv"
      columns: {PMI: NAPM}
gold:
  title: Gold price in dollars per troy ounce
  publisher: World Bank
  rights: World Bank open data; attribute
  page: https://www.worldbank.org/en/research/commodity-markets
  editions:
    - file: world-bank/CMO-Historical-Data-Monthly.xlsx
      format: pink-sheet
      url: https://thedocs.worldbank.org/en/doc/74e8be41ceb20fa0da750cda2f6b9e4e-0050012026/related/CMO-Historical-Data-Monthly.xlsx
      columns: {gold: Gold}
market-return:
  title: Stock market excess return and bill return
  publisher: K. French
  rights: Free download; copyright Fama and French
  page: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/data_library.html
  editions:
    - file: ken-french/F-F_Research_Data_Factors_CSV.zip
      format: ken-french
      url: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/F-F_Research_Data_Factors_CSV.zip
      packed: "*.csv"
      columns: {Mkt-RF: Mkt-RF, RF: RF}
sp500:
  title: S&P 500 daily close
  publisher: Yahoo Finance
  rights: S&P copyright; Yahoo's terms apply
  editions:
    - {file: yahoo/GSPC.csv, columns: {close: close}}
    - file: yahoo/GSPC.json
      format: yahoo-chart
      url: https://query1.finance.yahoo.com/v8/finance/chart/%5EGSPC?period1=-631152000&period2=4102444800&interval=1d
policy-uncertainty:
  title: News-based economic policy uncertainty
  publisher: &bbd S. Baker, N. Bloom and S. Davis
  rights: &bbd-rights Free download; cite Baker, Bloom and Davis (2016)
  page: &bbd-page https://www.policyuncertainty.com/us_monthly.html
  editions:
    - file: policyuncertainty/US_Policy_Uncertainty_Data.xlsx
      format: policy-uncertainty
      url: &bbd-url https://www.policyuncertainty.com/media/US_Policy_Uncertainty_Data.xlsx
      columns: {news: News_Based*}
policy-uncertainty-three-component:
  title: Three-component economic policy uncertainty
  publisher: *bbd
  rights: *bbd-rights
  page: *bbd-page
  editions:
    - file: policyuncertainty/US_Policy_Uncertainty_Data.xlsx
      format: policy-uncertainty-legacy
      url: *bbd-url
      columns: {three_component: Three_Component*}
trade-uncertainty:
  title: Trade policy uncertainty
  publisher: *bbd
  rights: *bbd-rights
  page: https://www.policyuncertainty.com/categorical_epu.html
  editions:
    - file: policyuncertainty/Categorical_EPU_Data.xlsx
      format: policy-uncertainty
      url: https://www.policyuncertainty.com/media/Categorical_EPU_Data.xlsx
      columns: {trade: "*Trade policy"}
spf-real-gdp:
  title: Survey of Professional Forecasters, a row for each real GDP forecast
  publisher: Philadelphia Fed
  rights: Free download; cite the survey
  page: https://www.philadelphiafed.org/surveys-and-data/real-time-data-research/individual-forecasts
  editions:
    - file: philadelphia-fed/Individual_RGDP.xlsx
      format: forecaster-survey
      url: https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters/data-files/files/Individual_RGDP.xlsx
basu-bundick:
  title: Aggregate hours and VXO of Basu and Bundick (2017); an optional refinement
  publisher: S. Basu and B. Bundick
  rights: No licence stated; has Cboe data
  editions:
    - file: basu-bundick/VARData.csv
      format: decimal-years
      vintage: Basu and Bundick 2015
      columns: {hours: "Aggregate Hours: Nonfarm Payrolls*", vxo: "*VXO (Avg)"}
