"""The settings that say where files are."""

from dataclasses import dataclass

from timvs.settings.kinds import FILE, FOLDER, optional
from timvs.settings.section import SettingsSection, setting


@dataclass(frozen=True)
class Paths(SettingsSection):
    """Files and folders, relative to the dataset."""

    tim_vs_output_dir: str | None = setting(
        None, optional(FOLDER), "takes every output; files there are read before the dataset's"
    )
    tim_vs_results_file: str | None = setting(
        None, optional(FILE), "a CSV file that each run adds a row to"
    )
    tim_vs_generic_dir: str = setting("generic", FOLDER, "the files of (IP1)")
    tim_vs_pareto_dir: str = setting("pareto", FOLDER, "the Pareto front and its plans")
    tim_vs_report_dir: str = setting("report", FOLDER, "the report and its figures")
    tim_vs_planned_feed_dir: str = setting("gtfs", FOLDER, "the planned feed and its changes")
    tim_vs_import_file: str = setting(
        "basis/Imported-Feed.json", FILE, "an imported feed's rules; its copy lies beside it"
    )
    tim_vs_objectives_file: str = setting("statistic/obj.res", FILE, "the objectives over a run")
    tim_vs_settings_file: str = setting(
        "statistic/tim-vs-settings.cnf", FILE, "the settings that repeat a run"
    )
    default_statistic_file: str = setting("statistic/statistic.sta", FILE, "a plan's figures")
    default_stops_file: str = setting("basis/Stop.giv", FILE, "stops")
    default_edges_file: str = setting("basis/Edge.giv", FILE, "edges between stops")
    default_od_file: str = setting("basis/OD.giv", FILE, "demand")
    default_headways_file: str = setting("basis/Headway.giv", FILE, "headways of edges")
    tim_vs_fleets_file: str | None = setting(
        "basis/Fleets.giv", optional(FILE), "fleets, with their depots, sizes, prices and lines"
    )
    filename_depot_file: str | None = setting(
        "basis/Depot.giv", optional(FILE), "LinTim's depots, where there is no fleets file"
    )
    default_lines_file: str = setting("line-planning/Line-Concept.lin", FILE, "line concept")
    default_events_periodic_file: str = setting(
        "timetabling/Events-periodic.giv", FILE, "periodic events"
    )
    default_activities_periodic_file: str = setting(
        "timetabling/Activities-periodic.giv", FILE, "periodic activities"
    )
    default_timetable_periodic_file: str = setting(
        "timetabling/Timetable-periodic.tim", FILE, "periodic timetable"
    )
    filename_tim_fixed_times: str = setting(
        "timetabling/Fixed-Timetable-periodic.tim", FILE, "the times of fixed periodic events"
    )
    default_events_expanded_file: str = setting(
        "delay-management/Events-expanded.giv", FILE, "events, with the input timetable"
    )
    default_activities_expanded_file: str = setting(
        "delay-management/Activities-expanded.giv", FILE, "activities"
    )
    default_timetable_expanded_file: str = setting(
        "delay-management/Timetable-expanded.tim", FILE, "LinTim's copy of the events' times"
    )
    default_expanded_end_events_of_trips_file: str = setting(
        "delay-management/end-events-of-trips.giv", FILE, "the last event of each trip"
    )
    default_trips_file: str = setting("delay-management/Trips.giv", FILE, "trips")
    default_vs_station_distances_file: str = setting(
        "vehicle-scheduling/Station_Distances.vs", FILE, "seconds between stops"
    )
    default_compatibilities_file: str = setting(
        "vehicle-scheduling/Compatibilities.vs", FILE, "links between trips"
    )
    default_timetable_file: str = setting("timetabling/Timetable.tim", FILE, "the plan's timetable")
    default_vehicle_schedule_file: str = setting(
        "vehicle-scheduling/Vehicle_Schedules.vs", FILE, "the plan's vehicle schedule"
    )
    tim_vs_vehicle_fleets_file: str = setting(
        "vehicle-scheduling/Vehicle_Fleets.vs", FILE, "each vehicle's fleet, if there are several"
    )
    tim_vs_rides_file: str | None = setting(
        "basis/Driver-Rides.giv", optional(FILE), "seconds in which drivers get from stop to stop"
    )
    tim_vs_relief_points_file: str | None = setting(
        "basis/Relief-Points.giv", optional(FILE), "the only stops where drivers are relieved"
    )
    tim_vs_duties_file: str = setting("vehicle-scheduling/Duties.vs", FILE, "the drivers' duties")
