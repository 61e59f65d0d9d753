"""Simulate people moving through a building, and the infections that happen there."""

from importlib import import_module
from typing import TYPE_CHECKING

from occupancy.version import VERSION

if TYPE_CHECKING:
    from occupancy.engines.events.hooks import Company as Company
    from occupancy.engines.events.hooks import Hooks as Hooks
    from occupancy.engines.events.hooks import Moment as Moment
    from occupancy.engines.result import Result as Result
    from occupancy.epidemic.declaration import PopulationModel as PopulationModel
    from occupancy.epidemic.declaration import Transition as Transition
    from occupancy.epidemic.result import Epidemic as Epidemic
    from occupancy.epidemic.run import run_epidemic as run_epidemic
    from occupancy.errors import InputError as InputError
    from occupancy.experiments.chain.export import chain_of as chain_of
    from occupancy.experiments.chain.result import GroupChain as GroupChain
    from occupancy.experiments.chain.scenario import scenario_of as scenario_of
    from occupancy.experiments.check.check import Check as Check
    from occupancy.experiments.check.check import check as check
    from occupancy.experiments.optimize.optimize import optimize as optimize
    from occupancy.experiments.optimize.result import Optimization as Optimization
    from occupancy.experiments.outbreak.outbreak import outbreak as outbreak
    from occupancy.experiments.outbreak.result import Outbreak as Outbreak
    from occupancy.experiments.run.compare import compare as compare
    from occupancy.experiments.run.result import Comparison as Comparison
    from occupancy.experiments.sweep.result import Sweep as Sweep
    from occupancy.experiments.sweep.sweep import sweep as sweep
    from occupancy.experiments.theory.predict import Prediction as Prediction
    from occupancy.experiments.theory.predict import predict as predict
    from occupancy.files.copies import init as init
    from occupancy.files.scenarios import load as load
    from occupancy.files.scenarios import load_layout as load_layout
    from occupancy.inference.cases.fitting import fit as fit
    from occupancy.inference.cases.result import Fit as Fit
    from occupancy.inference.movement.calibration import Calibration as Calibration
    from occupancy.inference.movement.calibration import calibrate as calibrate
    from occupancy.inference.rates.estimate import RateEstimates as RateEstimates
    from occupancy.inference.rates.estimate import estimate_rates as estimate_rates
    from occupancy.inference.ventilation.fitting import fit_ventilation as fit_ventilation
    from occupancy.inference.ventilation.result import Ventilation as Ventilation
    from occupancy.model.figure import Figure as Figure
    from occupancy.model.layout import Layout as Layout
    from occupancy.model.scenario import Scenario as Scenario
    from occupancy.plans.importer import ImportedPlan as ImportedPlan
    from occupancy.plans.importer import import_plan as import_plan
    from occupancy.report.kinds import write_report as write_report
    from occupancy.simulation import simulate as simulate
    from occupancy.theory.markov.chain import MarkovChain as MarkovChain
    from occupancy.theory.markov.open_chain import OpenChain as OpenChain
    from occupancy.theory.markov.process import JumpProcess as JumpProcess

# Each public name is imported on first use, so that the command line starts quickly.
_HOMES = {
    "Calibration": "inference.movement.calibration",
    "Check": "experiments.check.check",
    "Company": "engines.events.hooks",
    "Comparison": "experiments.run.result",
    "Epidemic": "epidemic.result",
    "Figure": "model.figure",
    "Fit": "inference.cases.result",
    "GroupChain": "experiments.chain.result",
    "Hooks": "engines.events.hooks",
    "ImportedPlan": "plans.importer",
    "InputError": "errors",
    "JumpProcess": "theory.markov.process",
    "Layout": "model.layout",
    "MarkovChain": "theory.markov.chain",
    "Moment": "engines.events.hooks",
    "OpenChain": "theory.markov.open_chain",
    "Optimization": "experiments.optimize.result",
    "Outbreak": "experiments.outbreak.result",
    "PopulationModel": "epidemic.declaration",
    "Prediction": "experiments.theory.predict",
    "RateEstimates": "inference.rates.estimate",
    "Result": "engines.result",
    "Scenario": "model.scenario",
    "Sweep": "experiments.sweep.result",
    "Transition": "epidemic.declaration",
    "Ventilation": "inference.ventilation.result",
    "calibrate": "inference.movement.calibration",
    "chain_of": "experiments.chain.export",
    "check": "experiments.check.check",
    "compare": "experiments.run.compare",
    "estimate_rates": "inference.rates.estimate",
    "fit": "inference.cases.fitting",
    "fit_ventilation": "inference.ventilation.fitting",
    "import_plan": "plans.importer",
    "init": "files.copies",
    "load": "files.scenarios",
    "load_layout": "files.scenarios",
    "optimize": "experiments.optimize.optimize",
    "outbreak": "experiments.outbreak.outbreak",
    "predict": "experiments.theory.predict",
    "run_epidemic": "epidemic.run",
    "scenario_of": "experiments.chain.scenario",
    "simulate": "simulation",
    "sweep": "experiments.sweep.sweep",
    "write_report": "report.kinds",
}
__all__ = list(_HOMES)
__version__ = VERSION


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'occupancy' has no attribute {name!r}")
    return getattr(import_module(f"occupancy.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
