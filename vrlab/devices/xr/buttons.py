"""The participant's button: the trigger or main button of either controller."""

from contextlib import suppress
from typing import Any

from vrlab.devices.xr.openxr import CallFailed, check, create, raw, xr

_HANDS = ("left", "right")


def _on_both_hands(*inputs: str) -> list[str]:
    return [f"/user/hand/{hand}/input/{name}" for hand in _HANDS for name in inputs]


# Runtimes map other controllers onto one of these.
_BINDINGS = {
    "khr/simple_controller": _on_both_hands("select/click"),
    "oculus/touch_controller": [
        *_on_both_hands("trigger/value"),
        "/user/hand/left/input/x/click",
        "/user/hand/right/input/a/click",
    ],
    "valve/index_controller": _on_both_hands("trigger/click", "a/click"),
    "htc/vive_controller": _on_both_hands("trigger/click", "trackpad/click"),
    "microsoft/motion_controller": _on_both_hands("trigger/value"),
}


class Button:
    def __init__(self, instance: Any, session: Any) -> None:
        self._session = session
        self._down = False
        self.connected = False

        def path(text: str) -> Any:
            return create(xr.Path, raw.xrStringToPath, instance, text.encode())

        wanted = xr.ActionSetCreateInfo("experiment", "Experiment")
        actions = create(xr.ActionSet, raw.xrCreateActionSet, instance, wanted)
        wanted = xr.ActionCreateInfo(
            "proceed", xr.ActionType.BOOLEAN_INPUT, localized_action_name="Proceed"
        )
        action = create(xr.Action, raw.xrCreateAction, actions, wanted)
        for profile, inputs in _BINDINGS.items():
            suggestion = xr.InteractionProfileSuggestedBinding(
                path(f"/interaction_profiles/{profile}"),
                suggested_bindings=[xr.ActionSuggestedBinding(action, path(i)) for i in inputs],
            )
            with suppress(CallFailed):  # a runtime need not know every controller
                check(raw.xrSuggestInteractionProfileBindings, instance, suggestion)
        attached = xr.SessionActionSetsAttachInfo(action_sets=[actions])
        check(raw.xrAttachSessionActionSets, session, attached)
        self._sync = xr.ActionsSyncInfo(active_action_sets=[xr.ActiveActionSet(actions)])
        self._question = xr.ActionStateGetInfo(action)

    def pressed(self) -> bool:
        """Whether it has gone down since the last call."""
        if check(raw.xrSyncActions, self._session, self._sync) == xr.Result.SESSION_NOT_FOCUSED:
            self._down = True  # the click that closes the runtime's menu is not meant for us
            return False
        state = create(
            xr.ActionStateBoolean, raw.xrGetActionStateBoolean, self._session, self._question
        )
        self.connected = bool(state.is_active)
        was_down, self._down = self._down, self.connected and bool(state.current_state)
        return self._down and not was_down
