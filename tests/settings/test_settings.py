import pytest

from support.running import succeed, timvs
from support.shuttle import FILES
from timvs.dataset.folder import Dataset
from timvs.settings.catalogue import NAMES, SECTIONS, by_key
from timvs.settings.problem import GuardSettings, VehicleSettings
from timvs.settings.section import Entry


def configure(dataset, text):
    (dataset / FILES["config"]).write_text(text)


def test_config_then_preset_then_command_line(shuttle):
    configure(shuttle, "vs_turn_over_time; 2\nvs_vehicle_cost; 5\nvs_min_distance; 7")
    assert Dataset.open(shuttle, {}).settings(VehicleSettings).vs_vehicle_costs == 5
    dataset = Dataset.open(shuttle, {"tim_vs_preset": "thesis", "vs_min_distance": "9"})
    s = dataset.settings(VehicleSettings)
    assert (s.vs_turn_over_time, s.vs_vehicle_costs, s.vs_min_distance) == (2, 1000, 9)


def test_values_as_people_write_them(shuttle):
    configure(
        shuttle,
        "TIM_VS_MAX_SHIFT; False\ntim_vs_keep_window; -1\ntim_vs_spacing_tolerance; 60.0\n"
        'vs_cost_factor; 0,125\nvs_model; "mdm1"\ndefault_trips_file; a\\b.giv',
    )
    dataset = Dataset.open(shuttle, {})
    assert dataset.settings(GuardSettings) == GuardSettings(False, None, 60, True)
    vehicles = dataset.settings(VehicleSettings)
    assert (vehicles.cost_per_second, vehicles.counts_vehicles) == (0.125, True)
    assert dataset.paths.default_trips_file == "a/b.giv"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tim_vs_max_shfit; 1", "Did you mean tim_vs_max_shift?"),
        ("tim_vs_max_shift; soon", "Give a whole number from 0"),
        ("tim_vs_max_shift; -2", "or -1"),
        ("tim_vs_max_shift; 1e30", "to 10,000,000,000"),
        ("tim_vs_max_shift = 5", "tim_vs_max_shift has no value"),
        ("vs_max_distance; 10.000", "ambiguous"),
        ("vs_vehicle_costs; 100,000", "ambiguous"),
        ("vs_vehicle_costs; nan", "Give a number"),
        ("vs_model; TTVS3", "Give one of TTVS1"),
        ("tim_vs_keep_window; perhaps", "Give true or false"),
        ("time_units_per_minute; 0", "from 1"),
        ("tim_vs_preset; theses", "Give thesis"),
    ],
)
def test_a_bad_setting_names_its_line_and_the_remedy(shuttle, line, message):
    configure(shuttle, f"# settings\n{line}")
    run = timvs("tim-vs", shuttle)
    assert run.status == 2
    assert "Config.cnf, line 2" in run.err
    assert message in run.err


def test_an_empty_value_unsets_a_setting(shuttle):
    configure(shuttle, "tim_vs_shift_cost; 2\ntim_vs_cost_model; lintim\nvs_min_distance;")
    dataset = Dataset.open(shuttle, {"tim_vs_shift_cost": "", "tim_vs_cost_model": ""})
    assert dataset.settings(VehicleSettings) == VehicleSettings()


def test_a_foreign_key_on_the_command_line_draws_a_warning(shuttle):
    assert "nearest is vs_model" in succeed("distances", shuttle, vs_modle="TTVS1").err


@pytest.mark.parametrize("section", SECTIONS)
def test_defaults_read_back(section):
    entries = (Entry(key, text, "test") for key, text in section().texts().items())
    assert section.read(by_key(entries)) == section()


def test_the_help_lists_every_setting_without_a_dataset(tmp_path):
    text = succeed("tim-vs-help", tmp_path, tim_vs_seed=7).out
    assert all(f"  {name} = " in text for name in NAMES.values())
    assert "tim_vs_seed = 0   [here: 7]" in text
