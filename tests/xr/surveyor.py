"""Someone who carries the scripted head round the room for `vrlab room`."""


def mark_places(rig, program, places):
    """Go to each place and press Space, until the command says that it is marked."""

    def answers():
        lines = program.output.splitlines()
        return [line for line in lines if line.startswith(("Marked", "Not marked"))]

    program.wait_for(lambda: "floor mark 1" in program.output, "the first prompt")
    for place in places:
        rig.head.go_to(*place, speed=20)
        for _ in range(3):
            count = len(answers())
            rig.head.settle()
            rig.press("space")
            if program.wait_for(lambda n=count: answers()[n:], "an answer")[0].startswith("Marked"):
                break
    return program.finish()
