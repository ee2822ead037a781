# Every key of release 0.1. Later releases must read this file as it is: never edit it.
lambda: 14
alpha: 60/2.5
β: 60
gamma: "20"
delta: 50
servers: 2
room: 9
fresh_share: 1/4
c: 6
h: 0,04
d: 2
kappa1: 0.12
kappa2: 1e-3
n_max: 12
theta_max: 1
theta_step: 0.125
