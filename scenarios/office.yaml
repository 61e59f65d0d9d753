# An office with one person ill: cohorts, air cleaners or masks?
# `occupancy run` follows one day; `occupancy outbreak` follows the illness over weeks.
# The building, its people and the illness are illustrative. Put in your own.
format: 1
name: Office
illustrative: true
layout: office
opens: "08:00"
duration: 10 h

everyone:    # values for all groups
  arrivals: {count: 12, between: ["08:00", "09:30"]}    # a head count: the same people every day
  days: [mon, tue, wed, thu, fri]    # for outbreaks, which start on a Monday
  immune: 10%
  stay: {lognormal: {mean: 45 min, sd: 15 min}}    # at each stop that gives none of its own
people:
  sales:
    infectious: {count: 1}
    visit:
      - {room: sales, until: "10:30"}
      - {room: boardroom, chance: 25%}    # with people of other teams
      - {room: sales, until: "12:30"}
      - {room: canteen, chance: 70%}
      - {room: sales, until: "15:00"}
      - {room: kitchen, chance: 20%, stay: 5 min}
      - {room: meeting-room, chance: 10%}
      - {room: sales, until: "17:00"}
  design:
    visit:
      - {room: design, until: "10:30"}
      - {room: boardroom, chance: 25%}
      - {room: design, until: "12:30"}
      - {room: canteen, chance: 70%}
      - {room: design, until: "15:00"}
      - {room: kitchen, chance: 20%, stay: 5 min}
      - {room: meeting-room, chance: 10%}
      - {room: design, until: "17:00"}
  support:
    visit:
      - {room: support, until: "10:30"}
      - {room: boardroom, chance: 25%}
      - {room: support, until: "12:30"}
      - {room: canteen, chance: 70%}
      - {room: support, until: "15:00"}
      - {room: kitchen, chance: 20%, stay: 5 min}
      - {room: meeting-room, chance: 10%}
      - {room: support, until: "17:00"}
  finance:
    visit:
      - {room: finance, until: "10:30"}
      - {room: boardroom, chance: 25%}
      - {room: finance, until: "12:30"}
      - {room: canteen, chance: 70%}
      - {room: finance, until: "15:00"}
      - {room: kitchen, chance: 20%, stay: 5 min}
      - {room: meeting-room, chance: 10%}
      - {room: finance, until: "17:00"}

contagion:
  air:
    quanta: {lognormal: {mean: 20/h, sd: 15/h}}    # some people emit far more than others
    breathing: 0.51    # m³/h, seated
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in rooms, at talk and in doorways
disease:    # for outbreaks
  latent: {gamma: {mean: 3 d, sd: 1 d}}
  infectious: {gamma: {mean: 5 d, sd: 2 d}}

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta.lognormal.mean: [4/h, 100/h]
  contagion.near.factor: [1, 15]

protocols:    # the first is the baseline
  as-usual: {}
  cohorts:    # each team meets and eats in its own room
    people:
      sales: {visit: [{room: sales, until: "17:00"}]}
      design: {visit: [{room: design, until: "17:00"}]}
      support: {visit: [{room: support, until: "17:00"}]}
      finance: {visit: [{room: finance, until: "17:00"}]}
  air-cleaners:
    rooms:
      default: {filtration: 4/h}    # every room
  masks:
    everyone: {mask: surgical}
    compliance: 70%    # the others wear none

replications: 200
seed: 1
