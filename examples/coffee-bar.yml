# A coffee bar with three staff, whose drinks are thrown away after half an hour. Make the plan with
#     make plan SCENARIO=examples/coffee-bar.yml
# The shop is made up. With a use-by time the plan is found by simulation.

# The mean number of customers in each half hour.
arrivals: [30, 50, 60, 55, 45, 35, 30, 30, 35, 45, 50, 45, 35, 30, 30, 30]
period: 30 min
starts: 07:00

servers: 3
shelf_life: 30 min  # a drink is thrown away at this age

alpha: 1 min        # a drink is made ahead, by someone who has no customer
beta: 30 s          # a ready one is finished and paid for
gamma: 1 min        # a drink is made to order
delta: 30 s         # that one is finished and paid for

c: £12 per hour     # a customer in the shop
h: 0                # keeping a drink costs nothing
d: £0.80            # a drink thrown away, at closing time too
kappa1: 0           # the warmer is already paid for
