# A kiosk with three staff, its day pasted from a spreadsheet.
arrivals: 0	6,5	12	8
period: 20 min
starts: 7:40
shelf_life: 30 min
servers: 3
room: 9
alpha: 1 min
beta: 30 s
gamma: 1 min
delta: 30 s
c: 12 € per hour
h: 0
d: 0,80 €
kappa1: 0
n_max: 10
