# A station kiosk with two staff, its day pasted as one column of a spreadsheet.
arrivals:
  3,5
  12
  9,5
  4
period: 45 min
starts: 6:30 am
servers: 2
theta: 5 h
fridge_size: 6
c: $8 per hour
d: $1.20
h: 0
kappa1: 0
n_max: 6
