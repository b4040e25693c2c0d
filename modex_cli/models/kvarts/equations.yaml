# The trade equations of KVARTS-75: Reymert, "Import- og eksportlikninger i KVARTS", Statistics Norway (1984),
# tables 3.1-3.3, 4.1 and 4.2.
#
# Each equation reads  left = constant + the sum of its terms.  A term is  NAME: VALUE (STANDARD ERROR) * EXPRESSION,
# or a distributed lag. A variable belongs to the equation's own good unless it names another, as in M[45].
# To run a variant, edit a copy and build a vintage from it:
#   hjelp NAME --model kvarts --equations FILE
#   modex INITIALS 1982Q4 --vintage NAME
model: kvarts

# With history, each constant is replaced by the one that makes the residuals average zero over this many years
# up to the base. Without, the printed constants hold, with each variable at its start: its level in 1975.
anchor years: 3

units:
  15: {label: Food and clothing, norwegian: Næringsmidler og bekledningsvarer}
  25: {label: Wood and printed products, norwegian: Trevarer og grafiske produkter}
  30: {label: Raw materials, norwegian: Råvarer for bergverk og industri}
  45: {label: Machinery and metal products, norwegian: Maskiner og metallvarer}
  60: {label: Ocean shipping, norwegian: Utenriks sjøfart}
  70: {label: Domestic transport and power, norwegian: Innenriks samferdsel og kraftforsyning}
  80: {label: Other services, norwegian: Diverse tjenester}
  C70: {label: Tourism, norwegian: Utlendingers konsum i Norge}

variables:
  M: {label: Export market, norwegian: MARKEDSINDIKATOR, start: 100}
  UC: {label: Variable unit costs, norwegian: VARIABLE ENHETSKOSTNADER}
  PW: {label: Competitor price from import prices, norwegian: KONKURRANSEPRIS FRA IMPORTPRISER}
  PM: {label: Competitor price from final demand, norwegian: KONKURRANSEPRIS FRA SLUTTLEVERINGER}
  QX: {label: Given export price, norwegian: EKSOGEN EKSPORTPRIS}
  PH: {label: Home price, norwegian: HJEMMEPRIS}
  PI: {label: Import price with duty, norwegian: IMPORTPRIS MED TOLL, also: [price_index imports]}
  D: {label: Domestic demand, norwegian: INNENLANDSK ETTERSPØRSEL}
  A: {label: Activity in the receiving sector, norwegian: AKTIVITETSNIVÅ}
  XF: {label: Output of fisheries, norwegian: PRODUKSJON I FISKE OG FANGST}
  K: {label: Capital in shipping, norwegian: REALKAPITAL I UTENRIKS SJØFART}
  IVH: {label: World trade, norwegian: VERDENSHANDELEN}
  INTSQ: {label: World fleet, norwegian: VERDENSFLÅTEN}
  UTV: {label: Consumption in tourists' countries, norwegian: KONSUM I TURISTENES HJEMLAND}
  UTP: {label: Prices in tourists' countries, norwegian: PRISER I TURISTENES HJEMLAND}
  TN: {label: "Tariff on Norway's exports, per cent", norwegian: TOLLSATS PÅ NORSK EKSPORT, kind: level}
  LA: {label: "Stock change abroad, million 1975 kroner", norwegian: LAGERENDRING I UTLANDET, kind: level}
  CAP: {label: "Capacity use, points", norwegian: KAPASITETSUTNYTTING, kind: level}
  Y: {label: Export volume, norwegian: EKSPORTVOLUM, also: [volume_index exports]}
  Q: {label: Export price, norwegian: EKSPORTPRIS, also: [price_index exports]}
  I: {label: Import volume, norwegian: IMPORTVOLUM, also: [volume_index imports]}
  H: {label: Home deliveries, norwegian: HJEMMELEVERANSER}
  IQ: {label: Import ratio I/H, norwegian: IMPORTKVOTE}
  IN: {label: "Effect of the mix of demand on the import ratio (3.21)", kind: derived}
  I0: {label: "Imports before seasons (3.16 or 3.33)", kind: derived}

constants:
  # Table 3.1: the receivers' average home and import shares. Your own tables replace them.
  SHOME: {15: 0.593, 25: 0.629, 30: 0.484, 45: 0.495}
  SIMP: {15: 0.159, 25: 0.271, 30: 0.438, 45: 0.403}
  # Table 2.1: imports in 1975, million kroner.
  I1975: {15: 5054, 25: 7261, 30: 10172, 45: 12896}

coefficients:
  Y_PRICE: {meaning: "Effect of the relative price on exports (for 25 in million kroner)", sign: negative}
  Y_MARKET: {meaning: "Effect of the market on exports (for 25 and 30 in million kroner)", sign: positive}
  Y_STOCK: {meaning: Effect of stock changes abroad on exports, sign: positive}
  Y_LAG: {meaning: Effect of last quarter's exports, sign: positive}
  Q_COST: {meaning: Elasticity of the export price with respect to unit costs, sign: positive}
  Q_RIVAL: {meaning: Elasticity of the export price with respect to the competitor price, sign: positive}
  Q_CAP: {meaning: Effect of capacity use on the export price, sign: positive}
  Q_FISH: {meaning: Elasticity of the export price with respect to the catch, sign: negative}
  SUBST: {meaning: Elasticity of substitution between imports and home deliveries, sign: positive}

equations:
  # Export volumes: table 4.1.
  Y 15:
    sample: 1969Q1 to 1978Q4
    left: log(Y)
    constant: 2.5084
    terms:
      Y_PRICE:
        of: log(Q * (1 + TN/100) / PM)
        lags: [-0.1168, -0.1022, -0.0876, -0.0730, -0.0584, -0.0438, -0.0292, -0.0146]
        errors: [0.0318, 0.0279, 0.0239, 0.0199, 0.0159, 0.0119, 0.0080, 0.0040]
        polynomial: 1 tail
      Y_MARKET: 0.9938 (0.2331) * log(M)
      Y_SE1: -0.0759 (0.0293) * season(1)
      Y_SE2: -0.0758 (0.0292) * season(2)
      Y_SE3: -0.0948 (0.0291) * season(3)

  # 25 and 30 are linear: Y and LA in million 1975 kroner, M at 100 and prices at 1 in 1975.
  Y 25:
    sample: 1972Q1 to 1978Q4
    left: Y
    constant: 195.44
    terms:
      Y_PRICE:
        of: Q * (1 + TN/100) / PW
        lags: [-157.28, -107.71, -64.98, -29.07]
        errors: [179.58, 179.58, 114.83, 105.97]
        polynomial: 2 tail
      Y_MARKET: 6.668 (2.892) * M
      Y_STOCK: 0.0095 (0.0072) * LA
      Y_LAG: 0.4781 (0.1963) * Y(-1)
      Y_SE1: -170.03 (36.15) * season(1)
      Y_SE2: -75.60 (29.73) * season(2)
      Y_SE3: -180.10 (48.78) * season(3)

  Y 30:
    sample: 1969Q1 to 1978Q4
    left: Y
    constant: 573.98
    terms:
      Y_MARKET: 15.04 (6.90) * M
      Y_STOCK: 0.0196 (0.0161) * LA
      Y_LAG: 0.5593 (0.1401) * Y(-1)
      Y_SE1: -498.84 (248.80) * season(1)
      Y_SE2: -310.17 (164.34) * season(2)
      Y_SE3: -932.04 (307.28) * season(3)

  Y 45:
    sample: 1969Q1 to 1978Q4
    left: log(Y)
    constant: -1.8670
    terms:
      Y_PRICE:
        of: log(Q * (1 + TN/100) / PW)
        lags: [-0.0388, -0.0437, -0.0450, -0.0450, -0.0415, -0.0353, -0.0263, -0.0145]
        errors: [0.1401, 0.0952, 0.0809, 0.0862, 0.0921, 0.0891, 0.0736, 0.0441]
        polynomial: 2 tail
      Y_MARKET: 1.2283 (0.7534) * log(M)
      Y_LAG: 0.4988 (0.1631) * log(Y(-1))
      Y_SE1: -0.2043 (0.0594) * season(1)
      Y_SE2: -0.1774 (0.0493) * season(2)
      Y_SE3: -0.2773 (0.0475) * season(3)

  Y 60:
    sample: 1972Q1 to 1978Q4
    left: log(Y / K)
    constant: -3.1231
    terms:
      Y_MARKET: 0.4749 (0.1441) * log(IVH / INTSQ)
      Y_TREND: 0.0118 (0.0020) * trend(1975Q1)  # the origin is not printed, and affects no index
      Y_SE1: -0.0408 (0.0223) * season(1)
      Y_SE2: -0.0423 (0.0216) * season(2)
      Y_SE3: -0.0084 (0.0229) * season(3)

  # The services 70 and 80 borrow the indicators of 45 (section 4.2.1).
  Y 70:
    sample: 1967Q1 to 1978Q4
    left: log(Y)
    constant: -7.4242
    rho: 0.3825
    terms:
      Y_MARKET: 2.9071 (0.1952) * log(M[45])
      Y_SE1: -0.1876 (0.0304) * season(1)
      Y_SE2: 0.0184 (0.0335) * season(2)
      Y_SE3: -0.0264 (0.0298) * season(3)

  Y 80:
    sample: 1969Q4 to 1978Q4
    left: log(Y)
    constant: -8.3426  # inferred: the scan's 0.3426 misses the level of 1975
    terms:
      Y_PRICE:
        of: log(Q / PM[45])
        lags: [-0.1113, -0.0835, -0.0556, -0.0278]
        errors: [0.3849, 0.2887, 0.1925, 0.0962]
        polynomial: 1 tail  # the tail restriction is inferred from the values
      Y_MARKET: 3.2237 (1.1815) * log(M[45])
      Y_SE1: -0.0361 (0.0841) * season(1)
      Y_SE2: -0.1264 (0.0836) * season(2)
      Y_SE3: -0.2331 (0.0832) * season(3)

  Y C70:
    sample: 1968Q1 to 1978Q4
    left: log(Y)
    constant: -12.2562
    terms:
      Y_PRICE:
        of: log(Q / UTP)
        lags: [-0.5568]
        errors: [0.3170]
      Y_MARKET: 1.7538 (0.1929) * log(UTV)  # the scan has a minus sign; the text does not
      Y_SE1: -0.1161 (0.0281) * season(1)
      Y_SE2: 0.3373 (0.0273) * season(2)
      Y_SE3: 0.8582 (0.0269) * season(3)

  # Export prices: table 4.2. Those of 30 and 60 are given, and the services follow their home prices.
  Q 15:
    sample: 1969Q1 to 1978Q4
    left: log(Q)
    constant: 0.9771
    terms:
      Q_COST:
        of: log(UC)
        lags: [0.1307, 0.0653]
        errors: [0.1453, 0.0727]
        polynomial: 1 tail
      Q_RIVAL: 0.8674 (0.2557) * log(PW / (1 + TN/100))
      Q_CAP: 0.0221 (0.0071) * CAP
      Q_FISH:
        of: log(XF)
        lags: [-0.0819, -0.1229, -0.1229, -0.0819]
        errors: [0.0216, 0.0324, 0.0324, 0.0216]
        polynomial: 2 head tail
      Q_SE1: -0.0081 (0.0298) * season(1)
      Q_SE2: 0.0113 (0.0301) * season(2)
      Q_SE3: -0.0128 (0.0306) * season(3)

  Q 25:
    sample: 1969Q1 to 1978Q4
    left: log(Q)
    constant: 0.1871
    rho: 0.8854
    terms:
      Q_COST:
        of: log(UC)
        lags: [0.1258, 0.3166]
        errors: [0.1893, 0.1921]
      Q_RIVAL: 0.5731 (0.2165) * log(PW / (1 + TN/100))
      Q_SE1: 0.0072 (0.0079) * season(1)
      Q_SE2: 0.0090 (0.0086) * season(2)
      Q_SE3: 0.0107 (0.0089) * season(3)

  Q 30: {left: log(Q / QX), anchor: 1}

  Q 45:
    sample: 1967Q1 to 1978Q4
    left: log(Q)
    constant: 0.1333
    rho: 0.6042
    terms:
      Q_COST:
        of: log(UC)
        lags: [0.6805, 0.2491, 0.0220]  # the scan mislabels the last two; the printed sum is 0.9516
        errors: [0.0438, 0.1378, 0.2709]
        polynomial: 2 tail
      Q_SE1: 0.0189 (0.0150) * season(1)
      Q_SE2: 0.0165 (0.0171) * season(2)
      Q_SE3: 0.0207 (0.0173) * season(3)

  Q 60: {left: log(Q / QX), anchor: 1}
  Q 70: {left: log(Q / PH), anchor: 1}
  Q 80: {left: log(Q / PH), anchor: 1}
  Q C70: {left: log(Q / PH), anchor: 1}

  # Import ratios: equation 3.22 and table 3.2. Only their response to prices goes into the forecast (3.32),
  # so they take no constant from history, and their seasons serve estimation alone. The tail restrictions are
  # inferred from the values.
  IQ 15:
    sample: 1969Q1 to 1978Q4
    anchor: 0
    left: log(IQ / IN)
    constant: -0.8219
    terms:
      SUBST:
        of: -(SHOME + SIMP) * log(PI / PH)
        lags: [0.2930, 0.2564, 0.2197, 0.1831, 0.1465, 0.1099, 0.0732, 0.0366]  # lags 3 and 7 are mended
        errors: [0.0278, 0.0244, 0.0204, 0.0174, 0.0139, 0.0104, 0.0069, 0.0035]
        polynomial: 1 tail
    estimation only:
      IQ_SE1: 0.0607 (0.0186) * season(1)
      IQ_SE2: 0.0312 (0.0186) * season(2)
      IQ_SE3: 0.0692 (0.0186) * season(3)

  IQ 25:
    sample: 1969Q1 to 1978Q4
    anchor: 0
    left: log(IQ / IN)
    constant: -0.4947
    terms:
      SUBST:
        of: -(SHOME + SIMP) * log(PI / PH)
        lags: [0.4856, 0.4249, 0.3642, 0.3035, 0.2428, 0.1821, 0.1214, 0.0607]
        errors: [0.0220, 0.0193, 0.0165, 0.0138, 0.0110, 0.0083, 0.0055, 0.0028]
        polynomial: 1 tail
    estimation only:
      IQ_SE1: -0.0837 (0.0144) * season(1)
      IQ_SE2: -0.0296 (0.0144) * season(2)
      IQ_SE3: 0.0303 (0.0144) * season(3)

  IQ 30: {left: log(IQ / IN), anchor: 0}  # fixed shares

  IQ 45:
    sample: 1969Q1 to 1978Q4
    anchor: 0
    left: log(IQ / IN)
    constant: -0.1446
    terms:
      SUBST:
        of: -(SHOME + SIMP) * log(PI / PH)
        lags: [0.3453, 0.3021, 0.2590, 0.2158, 0.1726, 0.1295, 0.0863, 0.0432]
        errors: [0.0380, 0.0332, 0.0285, 0.0237, 0.0190, 0.0143, 0.0095, 0.0048]
        polynomial: 1 tail
    estimation only:
      IQ_SE1: -0.0694 (0.0310) * season(1)
      IQ_SE2: 0.0522 (0.0310) * season(2)
      IQ_SE3: 0.0748 (0.0310) * season(3)

  # Import volumes: equation 3.34 and table 3.3. The printed seasons are in million kroner. Here they are
  # taken relative to a quarter's imports in 1975, so that they suit any level and unit.
  I 15:
    left: log(I / I0)
    terms:
      I_SE1: 114.66 (18.87) * (season(1) - season(4)) / (I1975 / 4)
      I_SE2: 11.47 (18.87) * (season(2) - season(4)) / (I1975 / 4)
      I_SE3: -29.00 (18.87) * (season(3) - season(4)) / (I1975 / 4)

  I 25:
    left: log(I / I0)
    terms:
      I_SE1: 12.66 (21.94) * (season(1) - season(4)) / (I1975 / 4)
      I_SE2: 9.65 (21.94) * (season(2) - season(4)) / (I1975 / 4)
      I_SE3: -49.50 (21.94) * (season(3) - season(4)) / (I1975 / 4)

  I 30:
    left: log(I / I0)
    terms:
      I_SE1: 1.74 (100.50) * (season(1) - season(4)) / (I1975 / 4)
      I_SE2: 24.05 (100.50) * (season(2) - season(4)) / (I1975 / 4)
      I_SE3: 10.41 (100.50) * (season(3) - season(4)) / (I1975 / 4)

  I 45:
    left: log(I / I0)
    terms:
      I_SE1: 86.87 (45.80) * (season(1) - season(4)) / (I1975 / 4)
      I_SE2: 74.53 (45.80) * (season(2) - season(4)) / (I1975 / 4)
      I_SE3: -61.66 (45.80) * (season(3) - season(4)) / (I1975 / 4)
