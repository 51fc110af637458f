# Was antiretroviral treatment worth its cost in this population from 1999 to 2008, and would an
# earlier start have been? It follows the fit of configs/mukwano_posterior.yaml.
#
# Every price and utility here is ASSUMED, to show the method. None comes from the study or from
# Ugandan data, so the answer is no advice. Years of life after 2008 are not counted.
options:
  never: {count_people: true, treatment_rate: 0}
  from_2004: {count_people: true}
  from_1999: {count_people: true, treatment_start: 1999, treatment_full: 2003}

inputs:
  treatment_price: {prior: {name: gamma, shape: 16, scale: 25}}   # ASSUMED: $400 a year, sd 100
  care_price: {prior: {name: gamma, shape: 9, scale: 5}}          # ASSUMED: $45 a year, untreated
  untreated_utility: {prior: {name: beta, alpha: 30, beta: 10}}   # ASSUMED: 0.75
  treated_utility: {prior: {name: beta, alpha: 36, beta: 4}}      # ASSUMED: 0.9
groups:
  prices: [treatment_price, care_price]
  utilities: [untreated_utility, treated_utility]

derived:                # person-years from 1999, discounted at 3% a year
  years: sum(people * (time >= 1999) / 1.03^(time - 1999))
  infected_years: sum(infected * (time >= 1999) / 1.03^(time - 1999))
  treated_years: sum(treated * (time >= 1999) / 1.03^(time - 1999))
  untreated_years: infected_years - treated_years
  dollars: treatment_price * treated_years + care_price * untreated_years
  qalys: years - infected_years + untreated_utility * untreated_years + treated_utility * treated_years

cost: dollars
effect: qalys
willingness_to_pay: 700   # ASSUMED, in dollars per QALY
