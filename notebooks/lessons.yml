# The notebooks that make builds, in order. After each lesson's name stand the values that it is
# built with, beside those of the paper's shop.
# To build a notebook of your own too, add a line such as `mine: {}`. It runs with its own values.
00-start-here: {}
01-model: {n: 3, theta: 0.25}
02-steady-state: {n: 5, theta: 0.25}
03-best-capacity: {}
04-best-preservation: {}
05-sensitivity: {}
06-scorecard: {}
07-explore: {n: 5, theta: 0.25}
08-waiting-times: {n: 5, theta: 0.25, promise_minutes: 30, promise_share: 0.9}
09-larger-shops: {n: 5, theta: 0.25, wage: 12}
10-simulation: {n: 5, theta: 0.25, customers: 200000, seed: 1}
11-a-real-day: {theta: 0.25, arrivals: [3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0]}
12-your-own-model: {vary: lam, vary_over: [6, 7, 8, 9, 9.5], vary_label: null, name: own}
