# A station at rush hour: barriers, one-way stairs or more gates?
# The building, its people and the strength of contagion are illustrative. Put in your own.
format: 1
name: Station
illustrative: true
layout: station
opens: "07:30"
duration: 1 h

everyone:    # values for all groups
  infectious: 1%
  entrances: {high-street: 2, market: 1}
people:
  departing:
    arrivals: {"07:30": 600/h, "07:50": 1200/h, "08:15": 700/h}
    visit:
      - {room: ticket-office, chance: 8%, stay: {gamma: {mean: 60 s, sd: 30 s}}}
      - {room: kiosk, chance: 10%, stay: 45 s}
      - {room: "tag:platform", stay: {uniform: [0 min, 8 min]}}
    exits: [north-train, south-train]    # the nearer of the two
  arriving:    # a trainload at a time
    arrivals:
      - {count: 90, between: ["07:35", "07:36"]}
      - {count: 110, between: ["07:43", "07:44"]}
      - {count: 140, between: ["07:51", "07:52"]}
      - {count: 160, between: ["07:59", "08:00"]}
      - {count: 160, between: ["08:07", "08:08"]}
      - {count: 120, between: ["08:15", "08:16"]}
      - {count: 90, between: ["08:23", "08:24"]}
    visit:
      - {room: ticket-hall, stay: 15 s}
    entrances: {north-train: 1, south-train: 1}
    exits: [high-street, market]
  step-free:    # someone with a wheelchair or a pram, alone or in company
    arrivals: 10/h
    party: {samples: [1, 2, 2, 3]}
    exits: [north-train, south-train]
    visit:
      - {room: "tag:platform", stay: {uniform: [0 min, 8 min]}}

doors:    # under every protocol
  north-stairs: {only: [departing, arriving]}
  south-stairs: {only: [departing, arriving]}
  lift: {only: [step-free]}

contagion:
  air:
    quanta: 25/h
    breathing: 1.25    # m³/h, while walking
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in each zone, and head-on at doors, gates and stairs

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta: [5/h, 100/h]
  contagion.near.factor: [1, 15]

protocols:    # the first is the baseline
  free: {}
  divided:    # a barrier down the middle: nobody meets, but each way has half the flow
    doors: {north-stairs: split, south-stairs: split, gates: split}
  one-way-at-peak:
    doors:
      north-stairs: {"07:30": open, "07:50": {from: concourse}, "08:20": open}
      south-stairs: {"07:30": open, "07:50": {from: passage}, "08:20": open}
  more-gates:
    doors:
      gates: {flow: 120/min}

replications: 100
seed: 1
