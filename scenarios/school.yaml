# A school with one child ill: cohorts, open windows or a daily test?
# `occupancy run` follows one day; `occupancy outbreak` follows the illness over weeks.
# The building, its people and the illness are illustrative. Put in your own.
format: 1
name: Primary school
illustrative: true
layout: school
opens: "08:30"
duration: 7 h

everyone:    # values for all groups
  arrivals: {count: 25, between: ["08:30", "08:55"]}    # the same people every day
  days: [mon, tue, wed, thu, fri]    # for outbreaks, which start on a Monday
people:
  class-1:
    infectious: {count: 1}
    visit:
      - {room: room-1, until: "10:30"}
      - {room: hall, until: "11:00"}    # break
      - {room: room-1, until: "12:15"}
      - {room: hall, until: "13:15"}    # lunch
      - {room: room-1, until: "15:15"}
  class-2:
    visit:
      - {room: room-2, until: "10:30"}
      - {room: hall, until: "11:00"}
      - {room: room-2, until: "12:15"}
      - {room: hall, until: "13:15"}
      - {room: room-2, until: "15:15"}
  class-3:
    visit:
      - {room: room-3, until: "10:30"}
      - {room: hall, until: "11:00"}
      - {room: room-3, until: "12:15"}
      - {room: hall, until: "13:15"}
      - {room: room-3, until: "15:15"}
  class-4:
    visit:
      - {room: room-4, until: "10:30"}
      - {room: hall, until: "11:00"}
      - {room: room-4, until: "12:15"}
      - {room: hall, until: "13:15"}
      - {room: room-4, until: "15:15"}
  specialists:    # teachers who move between classes
    arrivals: {count: 3, at: "08:30"}
    priority: 1    # first at doors, and for a test
    breathing: 0.57
    quanta: 25/h    # they talk more
    visit:
      - {room: "tag:classroom", until: "10:30"}
      - {room: staff-room, until: "11:00"}
      - {room: "tag:classroom", until: "12:15"}
      - {room: staff-room, until: "13:15"}
      - {room: "tag:classroom", until: "15:15"}

doors:    # under every protocol
  staff-door: {only: [specialists]}

contagion:
  air:
    quanta: 10/h
    breathing: 0.35    # m³/h, for a child
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in rooms, at talk, in doorways and in the queue outside
disease:    # for outbreaks
  latent: {gamma: {mean: 2 d, sd: 1 d}}
  infectious: {gamma: {mean: 4 d, sd: 1.5 d}}

accept: {turned_away: 3%}    # those who test positive are sent home

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta: [2/h, 50/h]
  contagion.near.factor: [1, 15]

protocols:    # the first is the baseline
  as-usual: {}
  cohorts:    # each class keeps to its room, which spares the other classes
    people:
      class-1: {visit: [{room: room-1, until: "15:15"}]}
      class-2: {visit: [{room: room-2, until: "15:15"}]}
      class-3: {visit: [{room: room-3, until: "15:15"}]}
      class-4: {visit: [{room: room-4, until: "15:15"}]}
      specialists: {visit: [{room: staff-room, until: "15:15"}]}
  open-windows:
    rooms:
      "tag:classroom": {air_changes: 6/h}
      hall: {air_changes: 4/h}
  daily-test:    # whoever tests positive goes home for the day
    screening: {sensitivity: 60%, specificity: 99.5%, takes: 30 s, servers: 3}

replications: 200
seed: 1
