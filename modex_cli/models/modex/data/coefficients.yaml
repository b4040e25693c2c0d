# A coefficient without a value here is given by country in coefficients.csv. `sign` is the usual sign.
SIGMA: {value: 1.3522, sign: 1, meaning: Elasticity of substitution between exporters}
A1: {sign: 1, meaning: Export price on own unit costs}
A2: {sign: 1, meaning: Export price on competitors' prices}
RO: {meaning: Autocorrelation in the export price equation}
D1: {sign: 1, meaning: Income elasticity of imports}
D2: {sign: 1, meaning: Price elasticity of imports (home price over import price)}
ROB: {meaning: Autocorrelation in the import equation}
ETABEN: {value: 0.89, sign: 1, meaning: Norway's exports on the size of its market}
RONE: {value: 0.42, meaning: Autocorrelation in demand for Norway's exports}
ETAX: {value: 1.35, sign: 1, meaning: Norway's export price on export volume}
ETAK: {value: -1.59, sign: -1, meaning: Norway's export price on capacity}
ETAV: {value: 0.92, sign: 1, meaning: Norway's export price on unit costs}
RONP: {value: 0.56, meaning: Autocorrelation in Norway's export price}
ALFA0: {value: 1, sign: 1, meaning: Share of the relative-price effect that comes at once}
ALFA1: {value: 0, sign: 1, meaning: Share of the relative-price effect after one year}
ALFA2: {value: 0, sign: 1, meaning: Share of the relative-price effect after two years}
ALFA3: {value: 0, sign: 1, meaning: Share of the relative-price effect after three years}
RESIDUALS:
  value: 1
  meaning: 1 keeps the base-year residuals and 0 drops them
  source: An extension; the paper always keeps them
