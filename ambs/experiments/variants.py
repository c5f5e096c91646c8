"""Solver configs, as Hydra composes them from ``configs/solver``."""

import dataclasses
import importlib.util
from typing import Any, NamedTuple

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ambs import solvers
from ambs.errors import InputError, unknown
from ambs.experiments.definition import CONFIGS
from ambs.experiments.run import PEERS

HOW_TO_INSTALL = "make peers adds it"


class Variant(NamedTuple):
    """A method and a value for each of its parameters."""

    name: str
    method: str
    parameters: dict[str, Any]

    @property
    def installed(self) -> bool:
        """Whether the package that the method needs, if any, is there."""
        peer = PEERS.get(self.method)
        return peer is None or importlib.util.find_spec(peer.module) is not None

    def with_parameters(self, changes: dict[str, Any]) -> dict[str, Any]:
        """All parameters, checked, after some changes."""
        return dataclasses.asdict(solvers.make_params(self.method, self.parameters | changes))


def read(name: str) -> Variant:
    """Compose and check a solver config."""
    folder = CONFIGS / "solver"
    known = sorted(path.stem for path in folder.glob("*.yaml"))
    if name not in known:
        raise unknown("solver", name, known)
    try:
        given = _compose(name)
        if "method" not in given:
            raise InputError("it names no method; add method: ambs, or defaults: [ambs, _self_]")
        variant = Variant(name, given.pop("method"), {})
        return variant._replace(parameters=variant.with_parameters(given))
    except (HydraException, OmegaConfBaseException, OSError, ValueError, yaml.YAMLError) as error:
        cause = " ".join(str(error).split("\n\n")[0].split())
        raise InputError(f"{folder / name}.yaml: {cause}") from None


def _compose(name: str) -> dict[str, Any]:
    with initialize_config_dir(str(CONFIGS.resolve()), version_base=None):
        config = compose(f"solver/{name}.yaml")
    composed: Any = OmegaConf.to_container(config, resolve=True)
    return dict(composed.get("solver") or {})
