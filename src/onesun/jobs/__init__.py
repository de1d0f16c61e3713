"""One function a user's task: read the files, call the physics, return a result to show or save."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from onesun.cell.angle_study import AngleSetup
    from onesun.files.response_scans import ScanColumns
    from onesun.files.sun_log import Place
    from onesun.jobs.angle import run_angle
    from onesun.jobs.batch import BatchOptions, run_batch
    from onesun.jobs.calibrate_cavity import run_calibrate_cavity
    from onesun.jobs.calibrate_linearity import run_calibrate_linearity
    from onesun.jobs.calibrate_sunlight import Sunlit, run_calibrate_sunlight
    from onesun.jobs.calibrate_transfer import Lamp, Primary, run_calibrate_transfer
    from onesun.jobs.calorimeter import run_calorimeter
    from onesun.jobs.campaign import CampaignFiles
    from onesun.jobs.cell_conditions import CellConditions
    from onesun.jobs.compare import run_compare
    from onesun.jobs.datasheet import run_datasheet
    from onesun.jobs.demo import run_demo
    from onesun.jobs.diode import FitOptions, run_fit
    from onesun.jobs.energy import run_yield
    from onesun.jobs.examples import run_examples
    from onesun.jobs.filter_wheel import run_filter_wheel
    from onesun.jobs.insolation import run_insolation
    from onesun.jobs.inspect import run_inspect
    from onesun.jobs.iv import run_iv
    from onesun.jobs.langley import run_langley
    from onesun.jobs.lot import LotOptions, run_lot
    from onesun.jobs.materials import run_lap_shear, run_materials
    from onesun.jobs.matrix import run_matrix
    from onesun.jobs.matrix_devices import MatrixSetup
    from onesun.jobs.mismatch import run_mismatch
    from onesun.jobs.mission import run_mission
    from onesun.jobs.offgrid import run_offgrid
    from onesun.jobs.optics import run_optics
    from onesun.jobs.optics_filter import run_filter_optics
    from onesun.jobs.optics_module import run_module_optics
    from onesun.jobs.outdoor import Outdoor
    from onesun.jobs.panel import run_panel
    from onesun.jobs.panel_cells import load_panel_cell
    from onesun.jobs.panel_setup import PanelSetup
    from onesun.jobs.qe import run_qe
    from onesun.jobs.rate import run_rate
    from onesun.jobs.response_bench import run_response
    from onesun.jobs.result import Result
    from onesun.jobs.sensitivity import run_sensitivity
    from onesun.jobs.simulator import run_simulator
    from onesun.jobs.simulator_beam import ApertureFile, LogFile, MapFile
    from onesun.jobs.sky_request import SkyRequest
    from onesun.jobs.spectral_files import SpectralFile
    from onesun.jobs.spectrum import run_spectrum
    from onesun.jobs.sun import run_sun
    from onesun.jobs.thin_film import run_thin_film
    from onesun.jobs.translate import run_translate
    from onesun.jobs.translation_inputs import Stated
    from onesun.jobs.validate import run_validate

__all__ = [
    "AngleSetup",
    "ApertureFile",
    "BatchOptions",
    "CampaignFiles",
    "CellConditions",
    "FitOptions",
    "Lamp",
    "LogFile",
    "LotOptions",
    "MapFile",
    "MatrixSetup",
    "Outdoor",
    "PanelSetup",
    "Place",
    "Primary",
    "Result",
    "ScanColumns",
    "SkyRequest",
    "SpectralFile",
    "Stated",
    "Sunlit",
    "load_panel_cell",
    "run_angle",
    "run_batch",
    "run_calibrate_cavity",
    "run_calibrate_linearity",
    "run_calibrate_sunlight",
    "run_calibrate_transfer",
    "run_calorimeter",
    "run_compare",
    "run_datasheet",
    "run_demo",
    "run_examples",
    "run_filter_optics",
    "run_filter_wheel",
    "run_fit",
    "run_insolation",
    "run_inspect",
    "run_iv",
    "run_langley",
    "run_lap_shear",
    "run_lot",
    "run_materials",
    "run_matrix",
    "run_mismatch",
    "run_mission",
    "run_module_optics",
    "run_offgrid",
    "run_optics",
    "run_panel",
    "run_qe",
    "run_rate",
    "run_response",
    "run_sensitivity",
    "run_simulator",
    "run_spectrum",
    "run_sun",
    "run_thin_film",
    "run_translate",
    "run_validate",
    "run_yield",
]
# Any other name lives in the module that it is named after.
_HOMES = {
    "BatchOptions": "batch",
    "run_yield": "energy",
    "run_lap_shear": "materials",
    "load_panel_cell": "panel_cells",
    "PanelSetup": "panel_setup",
    "run_module_optics": "optics_module",
    "run_filter_optics": "optics_filter",
    "LotOptions": "lot",
    "FitOptions": "diode",
    "run_fit": "diode",
    "AngleSetup": "angle",
    "MatrixSetup": "matrix_devices",
    "CampaignFiles": "campaign",
    "Stated": "translation_inputs",
    "ScanColumns": "response_bench",
    "Place": "langley",
    "run_response": "response_bench",
    "MapFile": "simulator_beam",
    "LogFile": "simulator_beam",
    "ApertureFile": "simulator_beam",
    "CellConditions": "cell_conditions",
    "Lamp": "calibrate_transfer",
    "Primary": "calibrate_transfer",
    "Sunlit": "calibrate_sunlight",
    "SpectralFile": "spectral_files",
    "SkyRequest": "sky_request",
}


def __getattr__(name: str) -> Any:
    """Import a task only when it is asked for, so that no command pays for another's libraries."""
    if name not in __all__:
        raise AttributeError(name)
    module = _HOMES.get(name, name.lower().removeprefix("run_"))
    return getattr(import_module(f"{__name__}.{module}"), name)
