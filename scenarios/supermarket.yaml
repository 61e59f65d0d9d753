# A supermarket: do separate doors and one-way aisles help?
# The shop, its people and the strength of contagion are illustrative. Put in your own.
format: 1
name: Supermarket
illustrative: true
layout: supermarket
opens: "08:00"
duration: 12 h    # people arrive for this long; the run goes on until the last has left

people:
  trolleys:    # the weekly shop
    arrivals: {"08:00": 30/h, "11:00": 55/h, "14:00": 40/h, "17:00": 60/h, "19:00": 25/h}
    infectious: 2%
    stay: {lognormal: {mean: 90 s, sd: 60 s}}    # at each stop that gives none of its own
    visit:    # stops in order, by the quickest open route
      - {room: produce, stay: {lognormal: {mean: 3 min, sd: 90 s}}}
      - {room: deli, chance: 30%}
      - {room: bakery, chance: 60%}
      - {room: [aisle-1, aisle-2]}    # one of the two, at random
      - {room: [aisle-3, aisle-4]}
      - {room: dairy}
      - {room: [aisle-5, aisle-6]}
      - {room: meat, chance: 60%}
      - {room: frozen, chance: 50%}
      - {room: "tag:aisle", chance: 40%}    # something forgotten
      - {room: [tills, east-tills], choose: shortest-queue, stay: {gamma: {mean: 2 min, sd: 45 s}}}
  baskets:    # a few things
    arrivals: {"08:00": 40/h, "12:00": 90/h, "14:00": 45/h, "17:00": 90/h, "19:00": 50/h}
    infectious: 2%
    stay: {lognormal: {mean: 45 s, sd: 30 s}}
    visit:
      - {room: [produce, bakery, dairy]}
      - {room: "tag:aisle"}
      - {room: "tag:aisle", chance: 50%}
      - {room: self-service, stay: {gamma: {mean: 90 s, sd: 40 s}}}
      - {room: kiosk, chance: 20%}
  staff:
    arrivals: {count: 4, at: "08:00"}
    infectious: 2%
    entrances: {staff-door: 1}
    visit:
      - {room: stockroom, until: "10:00"}
      - {room: "tag:aisle", until: "13:00"}
      - {room: stockroom, until: "16:00"}
      - {room: "tag:aisle", until: "18:00"}

doors:    # under every protocol
  staff-door: {only: [staff]}
  stock: {only: [staff]}

contagion:    # the routes add up
  air:
    quanta: 25/h    # what an infectious person breathes out
    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA; see the manual
  near: {}    # breath at close range: in each zone, and head-on at doors and the ends of aisles

unsure:    # ranges of our own choosing, over which the report tries the answer
  contagion.air.quanta: [5/h, 100/h]
  contagion.near.factor: [1, 15]
  systems.rooftop.outdoor: [10%, 60%]

protocols:    # the first is the baseline
  free: {}    # every door is used both ways
  separate-doors:
    doors: {west: in, east: out}
  one-way-aisles:    # separate doors, and up one aisle and down the next
    doors:
      west: in
      east: out
      produce-front: {from: front-west}
      produce-back: {from: produce}
      aisle-1-back: {from: bakery}
      aisle-1-front: {from: aisle-1}
      aisle-2-front: {from: front-west}
      aisle-2-back: {from: aisle-2}
      aisle-3-back: {from: dairy}
      aisle-3-front: {from: aisle-3}
      aisle-4-front: {from: front-middle}
      aisle-4-back: {from: aisle-4}
      aisle-5-back: {from: meat}
      aisle-5-front: {from: aisle-5}
      aisle-6-front: {from: front-east}
      aisle-6-back: {from: aisle-6}
      frozen-back: {from: meat}
      frozen-front: {from: frozen}

replications: 40    # days simulated under each protocol; more narrow the intervals
seed: 1
