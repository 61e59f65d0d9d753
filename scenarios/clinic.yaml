# A walk-in clinic: spread the arrivals, wait outside, or wear masks?
# The building, its people and the strength of contagion are illustrative. Put in your own.
format: 1
name: Walk-in clinic
illustrative: true
layout: clinic
opens: "08:00"
duration: 8 h

people:
  patients:
    arrivals: {"08:00": 24/h, "10:00": 15/h, "13:00": 9/h}    # a morning rush
    infectious: 8%
    immune: 20%
    entrances: {front: 1}
    visit: &visit
      - {room: reception, stay: {gamma: {mean: 2 min, sd: 1 min}}}
      - {room: waiting-room, stay: 2 min}    # and longer, until a bay is free
      - {room: consulting, stay: {lognormal: {mean: 11 min, sd: 5 min}}, mask: none}    # examined
      - {room: laboratory, chance: 25%, stay: {uniform: [3 min, 7 min]}}
      - {room: pharmacy, chance: 50%, stay: {exponential: 3 min}}
  urgent:
    arrivals: 1.25/h
    infectious: 8%
    immune: 20%
    entrances: {front: 1}
    priority: 1    # first in every queue
    exempt: [limit]    # never kept outside
    visit: *visit

doors:    # under every protocol, the bays are entered only from the waiting room
  call: {from: waiting-room}
  way-back: {from: consulting}

contagion:
  air:
    quanta: 25/h
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in rooms, in doorways and in the queue outside

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta: [5/h, 100/h]
  contagion.near.factor: [1, 15]

protocols:    # the first is the baseline
  walk-in: {}
  appointments:    # as many patients, spread over the day
    people:
      patients: {arrivals: {every: 3.5 min, chance: 87%}}    # the others do not turn up
  wait-outside:
    limit: 9    # the most people inside
    queue: {max: 15, patience: {exponential: 2 h}}    # beyond these, people go away
  masks:
    everyone: {mask: surgical}
    compliance: 85%    # the others wear none

replications: 400
seed: 1
