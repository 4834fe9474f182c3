# With no policy file, the invented census and its rates. A path is relative to this file.
policies: null
rates: null

# What to compute. Sums are in money, and a layer is [attachment, limit].
levels: [0.9, 0.95, 0.99, 0.995, 0.999]
retentions: null
layers: []
per_life_limit: null
unit: null
compare: true
contributions: false
by: null

# What strikes many policies at once. A shock is text, such as "1% +0.0015" or "1% x1.5".
frailty: null
correlation: null
shock: []

# What the rows mean, where the headers do not say so themselves.
columns: {}
set: []
where: []
skip: []
as_of: null
age_basis: last
life: null
years: null

# How to look q up.
keys: {}
rates_where: []
select_by: null

# How the files are written.
sheet: null
range: null
rates_sheet: null
rates_range: null
rates_per: null
amounts_in: null
shares_per: null
decimal: null
date_order: null
separator: null
encoding: null
