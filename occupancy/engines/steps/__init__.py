"""What happens at each stage, put together from the rules of movement and waiting.

Steps know no calendar. A step returns the stage that follows at once, or LATER when it has planned
the actor's next one; others whom it woke are listed in the agenda. Both engines take these steps.
"""
