"""One user's archive: the present scenario, input datasets and results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from modex_cli.archive.edits import with_paths
from modex_cli.archive.names import check_name
from modex_cli.archive.result import Result
from modex_cli.archive.result_file import read_result, write_result
from modex_cli.archive.scenario import Scenario
from modex_cli.archive.scenario_file import ModelLoader, State, read_state, write_state
from modex_cli.archive.store import Changes, Store
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model

HEAD = "archive.yaml"
INPUTS = "inputs"
RESULTS = "results"
STUDIES = "studies"


class Archive:
    """A scenario with its datasets. Edits reread the files under a lock, so no program overwrites another's."""

    def __init__(self, name: str, store: Store, load_model: ModelLoader, states: dict[str, tuple[str, State]]) -> None:
        self.name = name
        self.store = store
        self._load_model = load_model
        # Parsing is slow, so the latest state of each archive, and one result, are kept beside their text.
        self._states = states
        self._cached_result: tuple[str, Result] | None = None

    def exists(self) -> bool:
        return self.store.read(HEAD) is not None

    def text(self, path: str) -> str:
        """The text of one of its files. Raises if that is missing."""
        text = self.store.read(path)
        if text is None:
            raise ModexError(f"{self.store.where(path)} is missing.")
        return text

    def own_paths(self) -> list[str]:
        """The files that modex keeps here. Whatever else the user has put in the folder is not ours to touch."""
        datasets = [f"{folder}/{name}.yaml" for folder in (INPUTS, RESULTS) for name in self.store.names(folder)]
        return [HEAD, *datasets, *self.store.paths(STUDIES)]

    def _is_current(self, model: Model) -> bool:
        """Whether the model's vintage, if it has one, is still as it was when the model was built."""
        return model.vintage is None or self._load_model(model.name, model.vintage.name) is model

    def state(self) -> State:
        """What archive.yaml holds. It is parsed again only if it, or its vintage, has changed."""
        text = self.text(HEAD)
        if self.name in self._states:
            known_text, known = self._states[self.name]
            if known_text == text and self._is_current(known.model):
                return known
        state = read_state(text, self.store.where(HEAD), self._load_model)
        self._states[self.name] = text, state
        return state

    def stage(self, changes: Changes, state: State) -> None:
        """Add a new state to the changes that are about to be stored."""
        text = write_state(state)
        changes[HEAD] = text
        self._states[self.name] = text, state

    @contextmanager
    def change(self, label: str) -> Iterator[tuple[State, Changes]]:
        """The present state, read under the lock, and the changes to fill in."""
        with self.store.change(label) as changes:
            yield self.state(), changes

    def edit(self, label: str, edit: Callable[[Model, Scenario], Scenario]) -> Scenario:
        """Apply a function to the present scenario, and store and return the outcome. `label` names the step."""
        with self.change(label) as (state, changes):
            scenario = edit(state.model, state.scenario)
            if scenario != state.scenario:
                self.stage(changes, state._replace(scenario=scenario))
        return scenario

    def set_paths(self, label: str, paths: Mapping[Key, Sequence[float] | None]) -> Scenario:
        """Store paths in the present scenario, and return it. None clears a path."""
        return self.edit(label, lambda model, scenario: with_paths(model, scenario, paths))

    def datasets(self) -> dict[str, str]:
        """The folder, INPUTS or RESULTS, of each dataset."""
        return {name: folder for folder in (INPUTS, RESULTS) for name in self.store.names(folder)}

    def find(self, word: str) -> tuple[str, str]:
        """A dataset's name and folder."""
        datasets = self.datasets()
        name = same_name(check_name(word, "a dataset"), datasets)
        if name is None:
            known = f"It has {listing(datasets)}." if datasets else "It has none yet."
            raise ModexError(
                f"There is no dataset {quoted(word)} in {self.name}.{did_you_mean(word, datasets)} {known}"
            )
        return name, datasets[name]

    def assumptions(self, word: str) -> Scenario:
        """The horizon and paths of either kind of dataset, with the coefficients now in force."""
        return self.read_assumptions(*self.find(word))

    def read_assumptions(self, name: str, folder: str, known: State | None = None) -> Scenario:
        """What `assumptions` gives, for a dataset whose name and folder are found already.

        A caller that reads many can pass the `known` state, so that it and its vintage are not read for each.
        """
        state = known or self.state()
        own = state.model.name, state.model.vintage_name

        def load_model(model: str, vintage: str) -> Model:
            return state.model if (model, vintage) == own else self._load_model(model, vintage)

        if folder == RESULTS:
            result = self.read_result(name)
            model_name = result.model
            base = result.base
            scenario = result.scenario
        else:
            path = f"{INPUTS}/{name}.yaml"
            frozen = read_state(self.text(path), self.store.where(path), load_model)
            model_name = frozen.model.name
            base = frozen.model.base
            scenario = frozen.scenario
        if model_name != state.model.name or base != state.model.base:
            raise ModexError(f"{name} was made for the model {model_name} with base {base}.")
        return scenario._replace(coefficients=state.scenario.coefficients)

    def result_name(self, word: str | None = None) -> str:
        """The stored name of the result that `word` names, or else of the last one."""
        word = word or self.state().last_result
        if word is None:
            hint = "Choose one with: use NAME" if self.store.names(RESULTS) else "Make one with: simuler NAME"
            raise ModexError(f"There is no last result in {self.name}. {hint}")
        name, folder = self.find(word)
        if folder != RESULTS:
            raise ModexError(f"{name} is an input dataset. Simulate it first: simuler OUT from {name}")
        return name

    def result(self, word: str | None = None) -> Result:
        """The result that `word` names in any letter case, or else the last one."""
        return self.read_result(self.result_name(word))

    def read_result(self, name: str) -> Result:
        """The result with exactly this name."""
        path = f"{RESULTS}/{name}.yaml"
        text = self.text(path)
        if self._cached_result is None or self._cached_result[0] != text:
            self._cached_result = text, read_result(text, self.store.where(path))
        return self._cached_result[1]

    def _put(self, changes: Changes, word: str, folder: str, text: str) -> tuple[str, bool]:
        """Add a dataset to the changes. Returns its stored name, and whether it replaces a different one."""
        datasets = self.datasets()
        old = same_name(check_name(word, "a dataset"), datasets)
        name = old or word
        replaces = old is not None and self.store.read(f"{datasets[name]}/{name}.yaml") != text
        if old:
            changes[f"{datasets[name]}/{name}.yaml"] = None
        changes[f"{folder}/{name}.yaml"] = text
        return name, replaces

    def freeze(self, word: str) -> bool:
        """Keep the present assumptions as an input dataset. True if a different dataset was replaced."""
        with self.change(f"dset {word}") as (state, changes):
            frozen = State(state.model, state.scenario._replace(coefficients={}))
            name, replaces = self._put(changes, word, INPUTS, write_state(frozen))
            if state.last_result == name:
                self.stage(changes, state._replace(last_result=None))
        return replaces

    def add_result(self, step: str, word: str, result: Result, *, as_last: bool = True) -> bool:
        """Store a result, and return whether a different dataset was replaced. `step` is its name in the log."""
        with self.change(step) as (state, changes):
            self._cached_result = write_result(result), result
            name, replaces = self._put(changes, word, RESULTS, self._cached_result[0])
            if as_last:
                self.stage(changes, state._replace(last_result=name))
        return replaces

    def choose_result(self, word: str | None) -> None:
        """Make a result the last one, which commands use by default. With None there is no last result."""
        with self.change(f"use {word or '--none'}") as (state, changes):
            self.stage(changes, state._replace(last_result=word and self.result_name(word)))

    def rename(self, word: str, new: str) -> str:
        """Give a dataset a new name, and return the old one as it was stored."""
        with self.change(f"rename dset {word} {new}") as (state, changes):
            old, folder = self.find(word)
            if taken := same_name(check_name(new, "a dataset"), self.datasets()):
                raise ModexError(f"There is a dataset {taken} already. Delete it first, or choose another name.")
            changes[f"{folder}/{old}.yaml"] = None
            changes[f"{folder}/{new}.yaml"] = self.text(f"{folder}/{old}.yaml")
            if state.last_result == old:
                self.stage(changes, state._replace(last_result=new))
        return old

    def delete(self, words: Sequence[str]) -> list[str]:
        """Delete datasets in one step, and return their names as they were stored."""
        with self.change(f"delete dset {listing(words)}") as (state, changes):
            found = dict(map(self.find, words))
            changes.update({f"{folder}/{name}.yaml": None for name, folder in found.items()})
            if state.last_result in found:
                self.stage(changes, state._replace(last_result=None))
        return list(found)
