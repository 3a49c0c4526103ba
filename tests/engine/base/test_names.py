from engine.base.names import unused_name


def test_a_taken_name_gets_the_first_free_number_and_keeps_to_its_length():
    assert unused_name("Map", ["Other"]) == "Map"
    assert unused_name("Map", iter(["Map", "Map (2)", "Map (4)"])) == "Map (3)"
    assert unused_name("0123456789", ["0123456789"], 10) == "012345 (2)"
