# A bakery counter that fills rolls ahead. Rebuild its analysis with
#     make SCENARIO=examples/bakery.yml
# A key that is left out keeps the paper's value.

# Rates, per hour. A step that takes m minutes on average has the rate 60/m.
lam: 12           # customers arrive
alpha: 60/2.5     # a roll is filled ahead, while nobody waits
beta: 60/1        # a ready roll is wrapped and paid for
gamma: 60/3       # a roll is filled to order
delta: 60/1.2     # that roll is wrapped and paid for

# Costs, in any one currency.
c: 6              # a customer's hour in the shop
h: 0.05           # a roll's hour on the shelf
d: 2              # a roll thrown away
kappa1: 0.12      # a place in the cooler costs kappa1 / (theta + kappa2) an hour,
kappa2: 0.1       # where 1/theta is the mean number of hours that a roll keeps

# The tables' grid: n = 0, 1, ..., n_max and theta = 0, theta_step, ..., theta_max.
n_max: 20
theta_max: 0.5
theta_step: 0.05

# A larger shop.
servers: 1
room: unlimited   # or the most customers who fit, counting those being served
fresh_share: 0    # the share of customers who refuse a ready roll
