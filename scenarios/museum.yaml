# A museum: a one-way tour, a head-count limit, or air cleaners?
# The building, its people and the strength of contagion are illustrative. Put in your own.
format: 1
name: Museum
illustrative: true
layout: museum
opens: "10:00"
duration: 7 h    # until the last admission

everyone:    # values for all groups
  infectious: 1%
  stay: {lognormal: {mean: 7 min, sd: 4 min}}
people:
  tourists:    # the whole ring, or most of it
    arrivals: {"10:00": 40/h, "12:00": 70/h, "15:00": 40/h}
    visit:
      - {room: foyer, stay: 2 min}
      - {room: antiquity}
      - {room: medieval, chance: 80%}
      - {room: portraits, chance: 80%}
      - {room: treasury, stay: {lognormal: {mean: 10 min, sd: 5 min}}}
      - {room: landscapes, chance: 80%}
      - {room: modern, chance: 70%}
      - {room: prints, chance: 50%}
      - {room: shop, chance: 50%}
  locals:    # the treasury and one favourite
    arrivals: {"10:00": 20/h, "12:00": 40/h, "15:00": 25/h}
    visit:
      - {room: foyer, stay: 1 min}
      - {room: treasury}
      - {room: "tag:gallery", again: 40%}    # any gallery; they may stay on
      - {room: cafe, chance: 40%, stay: {gamma: {mean: 20 min, sd: 8 min}}}

contagion:
  air:
    quanta: 10/h
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in rooms, at talk, in doorways and in the queue outside

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta: [2/h, 50/h]
  contagion.near.factor: [1, 15]

protocols:    # the first is the baseline
  free: {}
  one-way-tour:
    compliance: 90%    # the others ignore the signs
    doors:
      main: in
      shop-street: out
      court-antiquity: {from: court}
      antiquity-medieval: {from: antiquity}
      medieval-portraits: {from: medieval}
      portraits-treasury: {from: portraits}
      treasury-landscapes: {from: treasury}
      landscapes-modern: {from: landscapes}
      modern-prints: {from: modern}
      prints-shop: {from: prints}
      court-prints: {from: prints}
      court-treasury: closed
  limited:
    limit: 70    # the most people inside; the others queue
    queue: {patience: {exponential: 20 min}}
  air-cleaners:
    rooms:
      treasury: {filtration: 5/h}

replications: 200
seed: 1
