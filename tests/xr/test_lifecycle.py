import ctypes

import pytest

from tests.xr.fake_runtime import enumeration
from vrlab.core.errors import DeviceError
from vrlab.devices.xr.buttons import Button
from vrlab.devices.xr.clock import Clock
from vrlab.devices.xr.openxr import CallFailed, check, xr
from vrlab.devices.xr.poses import StageToLab
from vrlab.devices.xr.swapchain import Swapchain, choose_format
from vrlab.devices.xr.tracker import Tracker
from vrlab.tracks.placement import Placement


def happenings(session):
    session.poll()
    return [event.happening for event in session.take_events()]


def test_starting_up_is_no_event(fake):
    fake.send(
        xr.EventDataReferenceSpaceChangePending(), xr.EventDataUserPresenceChangedEXT(None, 1)
    )
    session = fake.focused_session()
    assert session.focused
    assert happenings(session) == []


def test_a_headset_still_on_the_desk_is_reported_with_the_first_frame(fake):
    session = fake.focused_session()
    fake.send(xr.EventDataUserPresenceChangedEXT(is_user_present=0))
    fake.enter("VISIBLE")
    session.poll()
    session.forget_start_up()
    assert happenings(session) == ["headset-removed", "focus-lost"]


def test_focus_lost_and_regained_within_one_frame_is_still_reported(fake):
    session = fake.focused_session()
    fake.enter("VISIBLE", "FOCUSED")
    assert happenings(session) == ["focus-lost", "focus-gained"]


def test_a_sleeping_headset_ends_the_session_and_waking_begins_it_again(fake):
    session = fake.focused_session()
    fake.send(xr.EventDataUserPresenceChangedEXT(is_user_present=0))
    fake.enter("VISIBLE", "SYNCHRONIZED", "STOPPING", "IDLE")
    assert happenings(session) == ["headset-removed", "focus-lost"]
    assert not session.running
    fake.enter("READY", "SYNCHRONIZED", "VISIBLE", "FOCUSED")
    fake.send(xr.EventDataUserPresenceChangedEXT(is_user_present=1))
    assert happenings(session) == ["focus-gained", "headset-worn"]
    order = [name for name in fake.calls if name in ("xrBeginSession", "xrEndSession")]
    assert order == ["xrBeginSession", "xrEndSession", "xrBeginSession"]


@pytest.mark.parametrize(
    "events",
    [
        [xr.EventDataReferenceSpaceChangePending(None, xr.ReferenceSpaceType.STAGE)],
        [xr.EventDataReferenceSpaceChangePending(None, xr.ReferenceSpaceType.LOCAL)] * 3,
        [xr.EventDataEventsLost()],
    ],
)
def test_a_recentre_is_one_event_however_it_is_announced(fake, events):
    session = fake.focused_session()
    fake.send(*events)
    assert happenings(session) == ["recentred"]


@pytest.mark.parametrize(
    "event",
    [
        xr.EventDataInstanceLossPending(),
        xr.EventDataSessionStateChanged(state=xr.SessionState.LOSS_PENDING),
        xr.EventDataSessionStateChanged(state=xr.SessionState.EXITING),
    ],
)
def test_the_runtimes_end_is_reported_once(fake, event):
    session = fake.focused_session()
    fake.send(event, event)
    assert happenings(session) == ["runtime-lost"]
    assert happenings(session) == []
    assert not session.running


def test_an_event_of_an_unknown_type_is_passed_over(fake):
    session = fake.focused_session()
    fake.send(ctypes.c_int(1_999_999_001))
    fake.enter("VISIBLE")
    assert happenings(session) == ["focus-lost"]


def test_a_discarded_or_refused_frame_does_not_end_the_session(fake):
    session = fake.focused_session()
    fake.results["xrBeginFrame"].append(xr.Result.FRAME_DISCARDED)
    fake.results["xrEndFrame"].extend([xr.Result.ERROR_POSE_INVALID, xr.Result.ERROR_SESSION_LOST])
    session.end_frame(session.begin_frame().predicted_display_time)
    with pytest.raises(CallFailed, match="xrEndFrame gave XR_ERROR_SESSION_LOST"):
        session.end_frame(session.begin_frame().predicted_display_time)


def test_pending_loss_is_not_taken_for_success(fake):
    session = fake.focused_session()
    fake.results["xrWaitFrame"].append(xr.Result.SESSION_LOSS_PENDING)
    with pytest.raises(CallFailed, match="LOSS_PENDING"):
        session.begin_frame()


def test_a_vendors_own_error_code_is_a_failure_like_any_other():
    with pytest.raises(CallFailed):
        check(xr.Result, -1_999_999_001)


def test_closing_asks_to_exit_then_ends_then_destroys(fake):
    fake.focused_session().close()
    last = [name for name in fake.calls if name != "xrPollEvent"][-3:]
    assert last == ["xrRequestExitSession", "xrEndSession", "xrDestroySession"]


def test_a_runtime_with_no_floor_is_refused_with_the_cure(fake):
    fake.spaces.remove(xr.ReferenceSpaceType.STAGE)
    with pytest.raises(DeviceError, match=r"Fake 1\.0.*STAGE.*boundary set-up"):
        fake.focused_session()


def test_an_image_that_timed_out_is_awaited_again_and_not_acquired_twice(fake):
    swapchain = Swapchain(None, (8, 8), "GL_SRGB8_ALPHA8")
    fake.results["xrWaitSwapchainImage"].append(xr.Result.TIMEOUT_EXPIRED)
    assert [swapchain.acquire() for _ in range(3)] == [False, True, True]
    assert fake.calls.count("xrAcquireSwapchainImage") == 1
    assert fake.calls.count("xrWaitSwapchainImage") == 2


def test_srgb_is_chosen_whatever_the_runtime_lists_first(fake):
    fake.answer("xrEnumerateSwapchainFormats", enumeration([0x8058, 0x881A, 0x8C43]))
    assert choose_format(None, "Fake") == "GL_SRGB8_ALPHA8"
    fake.answer("xrEnumerateSwapchainFormats", enumeration([0x81A5]))
    with pytest.raises(DeviceError, match="Fake, offers no colour format"):
        choose_format(None, "Fake")


def test_the_click_that_closes_the_runtimes_menu_is_not_a_press(fake):
    held = iter([False, True, True, False, True])

    def read(_session, _question, state):
        state._obj.is_active, state._obj.current_state = True, next(held)
        return 0

    fake.answer("xrGetActionStateBoolean", read)
    fake.results["xrSuggestInteractionProfileBindings"].append(xr.Result.ERROR_PATH_UNSUPPORTED)
    button = Button(None, None)
    assert [button.pressed(), button.pressed()] == [False, True]
    fake.results["xrSyncActions"].append(xr.Result.SESSION_NOT_FOCUSED)
    assert [button.pressed() for _ in range(4)] == [False, False, False, True]


def test_only_a_pose_with_all_four_flags_counts_as_tracked(fake):
    answers = iter([(0b1111, 1.0), (0b0111, 2.0), (0b0001, 99.0), (0b1111, float("nan"))])

    def locate(_head, _stage, _time, location):
        location._obj.location_flags, location._obj.pose.position.x = next(answers)
        return 0

    fake.answer("xrLocateSpace", locate)
    tracker = Tracker(fake.focused_session(), Clock(lambda: 10**9), StageToLab(Placement(), 0))
    samples = [tracker.locate(time) for time in range(4)]
    fake.results["xrLocateSpace"].append(xr.Result.ERROR_INSTANCE_LOST)
    samples.append(tracker.locate(4))
    assert [(sample.time, sample.x, sample.tracked) for sample in samples] == [
        (0, 1, True),
        *((time, 2, False) for time in range(1, 5)),
    ]
