from tests.gui.driving import enter, settle, type_into


def test_the_picture_follows_the_form_and_the_chosen_frame(window):
    pane = window.workspace.budget
    assert pane.view.current_chart().picture is None  # out of sight, it costs nothing
    window.workspace.show_pane(pane)
    settle(window)
    assert pane.view.title.text() == "Link budget at the start, unmodulated"
    assert pane.figures[0].text() == "Margin 6.76 dB"
    with_beam = pane.view.drawing.grab().toImage()

    type_into(pane.frame, "16000")
    settle(window)
    assert "frame 16,000" in pane.view.title.text() and "fading" in pane.view.current_chart().picture.verdict
    pane.slider.setValue(pane.slider.maximum() // 2)
    pane.with_data.setChecked(True)
    enter(window, "speed", "20")
    settle(window)
    assert "frame 2,249" in pane.view.title.text() and "Modulator" in pane.view.current_chart().x.categories
    pane.slider.setValue(pane.slider.maximum())
    settle(window)
    assert "frame 4,498" in pane.view.title.text() and "leaves it dark" in pane.view.title.text()

    enter(window, "pump_power", "20")
    settle(window)
    assert (
        pane.view.current_chart().picture.verdict.startswith("No beam forms") and not pane.slider.isEnabled()
    )
    assert pane.view.drawing.grab().toImage() != with_beam


def test_the_picture_is_copied_like_any_plot(window, qapp):
    pane = window.workspace.budget
    window.workspace.show_pane(pane)
    settle(window)
    pane.view.export("copy data")
    settle(window)
    assert "Gain medium" in qapp.clipboard().text()
    pane.view.export("copy image")
    settle(window)
    assert not qapp.clipboard().image().isNull()
