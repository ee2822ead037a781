# A stall with two staff, its day pasted as one column of a spreadsheet.
arrivals:
  0
  4,5
  9
  6
period: 45 min
starts: 11:15 am
θ: 90 min
servers: 2
fresh_share: 20%
c: £9 per hour
h: 0
d: £1.20
kappa1: £0.05
n_max: 8
