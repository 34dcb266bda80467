# The snapshot's series that are not in data/sources/fred.yaml. An entry of the same name there wins.
GDP: &accounts
  {title: Nominal GDP, publisher: BEA via FRED, rights: US government work, family: national accounts,
   begins: 1947Q1, papers: [1957Q1, 2019Q4]}
PCEC: {<<: *accounts, title: Nominal personal consumption}
PCE: {<<: *accounts, title: "Nominal personal consumption, monthly", begins: 1959Q1}
PCECTPI: {<<: *accounts, title: "Consumption price index, quarterly"}
FPI: {<<: *accounts, title: Nominal fixed investment}
GCEC1: {<<: *accounts, title: Real government consumption and investment}
A007RA3Q086SBEA:
  <<: *accounts
  title: Quantity index of fixed investment
  papers: [1962Q2, 2019Q4]
  fallbacks:
    - {bundled: FPI_DEFLATED, column: A007RA3Q086SBEA, stand_in: fixed investment over the deflator of gross investment}

UNRATE: &labor
  {title: Unemployment rate, publisher: BLS via FRED, rights: US government work, begins: 1948Q1,
   papers: [1957Q1, 2019Q4]}
PAYEMS: {<<: *labor, title: Nonfarm payroll employment, begins: 1947Q1}
AWHNONAG: {<<: *labor, title: Weekly hours of production workers, begins: 1964Q1}
COMPNFB: &costs {<<: *labor, title: Nonfarm business hourly compensation, begins: 1947Q1, family: productivity and costs}
ULCBS: {<<: *costs, title: Business unit labor cost}
IPDBS: {<<: *costs, title: Business price deflator}

GS7: {<<: *labor, title: 7-year Treasury yield, publisher: Federal Reserve Board via FRED, begins: 1969Q3}
