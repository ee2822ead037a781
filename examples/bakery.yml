# A bakery counter that fills rolls ahead. Rebuild its analysis with
#     make SCENARIO=examples/bakery.yml
# A key that is left out keeps the paper's value.

# How long each step takes, on average. A plain number is a rate per hour.
lam: 12 per hour  # customers arrive
alpha: 2.5 min    # a roll is filled ahead, while nobody waits
beta: 1 min       # a ready roll is wrapped and paid for
gamma: 3 min      # a roll is filled to order
delta: 1.2 min    # that roll is wrapped and paid for

# Costs, in any one currency.
c: 6              # a customer's hour in the shop
h: 0.05           # a roll's hour on the shelf
d: 2              # a roll thrown away
kappa1: 0.12      # a place in the cooler costs kappa1 / (theta + kappa2) an hour,
kappa2: 0.1       # where 1/theta is the mean number of hours that a roll keeps

# If you have the cooler already, give one of these. Otherwise the build chooses the cooler too.
# theta: 4 h        # a roll spoils at random, after this long on average
# shelf_life: 4 h   # a roll is thrown away at this age

# If it has only so many places, no advice holds more.
# fridge_size: 8

# The tables' grid: n = 0, 1, ..., n_max and theta = 0, theta_step, ..., theta_max.
# It does not limit the advice.
n_max: 20
theta_max: 0.5
theta_step: 0.05

# A larger shop.
servers: 1
room: unlimited   # or the most customers who fit, counting those being served
fresh_share: 0    # the share of customers who refuse a ready roll
