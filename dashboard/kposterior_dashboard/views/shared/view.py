"""What all views share. A view works out its changes on any thread; they are applied later, on the event loop."""

from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from html import escape
from typing import Any, ClassVar

import panel as pn

from kposterior.network import Network
from kposterior_dashboard.views.shared.canvas import Canvas
from kposterior_dashboard.views.shared.changes import Change, assign
from kposterior_dashboard.views.shared.context import Actions, ViewContext
from kposterior_dashboard.views.shared.markup import heading


class View(ABC):
    pane: Any = None  # its plot, if it has one
    defaults: ClassVar[Mapping[str, Any]] = {}  # of its own controls

    def __init__(self, actions: Actions) -> None:
        self.actions = actions
        self.told = ""  # the HTML of the last frame
        self.keep_choices_in({})

    def keep_choices_in(self, kept: dict[str, Any]) -> None:
        """Keep what the view's controls are set to in this store, which belongs to the network."""
        self.choices = ChainMap(kept, dict(self.defaults))

    def html(self) -> str:
        """The view's HTML.

        Controls are added here rather than in a frame, so that they show a choice as soon as it is made.
        """
        return self.told

    def obey(self, command: str, value: str) -> None:
        """Take up what one of the controls in `html` has sent."""
        return

    @abstractmethod
    def inputs(self, context: ViewContext) -> tuple[Any, ...]:
        """Everything the picture depends on; while that stays equal, it is not drawn again. May raise NothingToShow."""

    @abstractmethod
    def changes(self, context: ViewContext) -> Iterable[Change]:
        """The changes that draw the view; it may raise NothingToShow."""

    def instead(self, message: str) -> Iterable[Change]:
        """Show this plain text in place of the picture."""
        yield assign(self, told=f'<p class="quiet">{escape(message)}</p>')

    def opening(self, network: Network) -> Iterable[Change]:
        """The changes to make before the first picture of a network."""
        return ()

    def theme(self, dark: bool) -> Iterable[Change]:
        return ()

    def magnify(self, large: bool) -> Iterable[Change]:
        return ()


class PlotView(View):
    """A plot under a line with its title, its explanation and a note."""

    title: str
    explanation: str
    roomy: ClassVar[bool] = False

    def __init__(self, actions: Actions, *canvases: Canvas) -> None:
        super().__init__(actions)
        self._canvases = canvases
        self.told = self._heading("")

    def mount(self) -> None:
        """Make the view's pane; call this once the plots are complete."""
        panes = [canvas.finish() for canvas in self._canvases]
        self.pane = panes[0] if len(panes) == 1 else pn.Column(*panes, sizing_mode="stretch_both", margin=0)

    @abstractmethod
    def picture(self, context: ViewContext) -> Iterable[Change]: ...

    def note(self, context: ViewContext) -> str:
        """HTML beside the title."""
        return ""

    def lead(self, context: ViewContext) -> str:
        """HTML between the title and the plot."""
        return ""

    def changes(self, context: ViewContext) -> Iterator[Change]:
        yield from self.picture(context)
        yield assign(self, told=self._heading(self.note(context)) + self.lead(context))

    def instead(self, message: str) -> Iterator[Change]:
        yield assign(self, told=f'{self._heading("")}<p class="empty" role="status">{escape(message)}</p>')

    def theme(self, dark: bool) -> Iterable[Change]:
        return [partial(canvas.set_theme, dark) for canvas in self._canvases]

    def magnify(self, large: bool) -> Iterable[Change]:
        return [canvas.magnify(large) for canvas in self._canvases]

    def _heading(self, note: str) -> str:
        return heading(self.title, self.explanation, note, self.roomy)
