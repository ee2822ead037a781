# A kiosk with a small fridge, its day pasted as one row of a spreadsheet.
arrivals: 2; 7,5; 9; 4
period: 1 h
starts: 7:30
theta: 0.2
fridge_size: 4
c: 5 € per hour
d: 1,10 €
n_max: 6
