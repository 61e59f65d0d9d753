"""What an actor does next. Each stage is carried out by the step of its name, in `steps/`."""

ARRIVE = 0  # reach the building, and seek a test if there is screening
HEAR_RESULT = 1  # of that test
CHOOSE_ENTRANCE = 2  # and ask for a place under the building's limit
GIVE_UP = 3  # the stage of those who wait in a line; it falls due only when patience outside ends

STAY = 4  # start a stay or a crossing, once a server is free
END_STOP = 5  # and make it again, or head for the next
SKIP_STOP = 6  # as its queue is full, or their patience in it has ended
CHOOSE_ROOM = 7  # among those of the next stop, where the routes to them part
CHOOSE_DOOR = 8

APPROACH_DOOR = 9  # walk over to it if they went to another, and take its stairs
WAIT_FOR_DOOR = 10  # as a hook has shut it
CLAIM_PLACE = 11  # in the room beyond
TAKE_TURN = 12  # at the door, or in the lift
PASS_DOOR = 13

LEAVE = 14  # be counted, once nobody can still meet them in the doorway

BRING_ARRIVAL = 15  # a source's only stage
KEEP_TIME = 16  # the clock's

# These have no step.
FOLLOW = 17  # the leader of their party acts for them
GONE = 18  # the record is free
# A step returns the stage that follows at once, or this: the actor's record says what and when.
LATER = 19
