# A lunch counter with two staff, and a fridge that holds only 12. Make the plan with
#     make plan SCENARIO=examples/lunch-counter.yml
# The shop is made up. With a use-by time the plan is found by simulation.

# The mean number of customers in each half hour. The first is time to prepare.
arrivals: [0, 4, 6, 10, 22, 30, 26, 14, 8, 6, 5, 3]
period: 30 min
starts: 10:00

servers: 2
fridge_size: 12   # no advice holds more than this
shelf_life: 3 h   # a wrap is thrown away at this age

alpha: 2.5 min    # a wrap is made ahead, by someone who has no customer
beta: 50 s        # a ready one is handed over and paid for
gamma: 2.5 min    # a wrap is made to order
delta: 1 min      # that one is handed over and paid for

c: 40             # a customer's hour in the shop
h: 0              # keeping a wrap costs nothing
d: 9.5            # a wrap thrown away, at closing time too
kappa1: 0         # the fridge is already paid for
