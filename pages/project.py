"""Show the chance that a project meets a deadline and a budget together."""

from decimal import Decimal

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.boundary_points.of_project import project_boundary_points
from sfncore.analyses.project import ProjectDistribution, project_distribution
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.page import Example, Page
from sfncore.dashboard.inputs.question import CONFIDENCES
from sfncore.dashboard.inputs.upload import upload_outcome, uploader
from sfncore.dashboard.running import answer
from sfncore.dashboard.state.visitors import workspace
from sfncore.formats.native.boundary_points import parts_to_table, points_to_table
from sfncore.model.errors import InputError
from sfncore.model.project import Project
from sfncore.views.figures.heat_maps import project_grid, project_heat_map
from sfncore.views.figures.precedence import precedence_drawing
from sfncore.views.text import accuracy, key_figures, sentences, tables, wording

USUAL_RELIABILITY = 0.9
UPLOAD_HELP = "Columns: id, predecessors, durations, costs, probabilities, and optionally name."


def edit_activities() -> None:
    """Draw the upload and the editor of the activities."""
    st.subheader("Activities", anchor=False)
    uploader("project", "Upload activities", UPLOAD_HELP)
    upload_outcome("project")
    editor("project")
    with st.container(horizontal=True):
        document_buttons("project")


def ask_limits(result: ProjectDistribution) -> tuple[Decimal, Decimal | None]:
    """Return the deadline, and the budget if there is one. Each starts at a value that is likely to be kept."""
    likely_time, likely_cost = result.quantiles(USUAL_RELIABILITY)
    deadline = widgets.quantity("Deadline", "project_deadline", likely_time, step=1.0)
    budget = widgets.optional_number(
        "Budget", "project_budget", float(likely_cost) or None, placeholder="No limit", width=170
    )
    return deadline, None if budget is None else widgets.as_typed(budget)


def show_headline(page: Page, result: ProjectDistribution, deadline: Decimal, budget: Decimal | None) -> None:
    """Say how likely it is that both limits are kept."""
    chance = result.reliability(deadline, budget)
    budget_text = None if budget is None else wording.number(budget)
    headline = sentences.project_headline(chance, wording.number(deadline), budget_text)
    page.lead(headline, accuracy.of_chance(chance, result))


def offer_boundary_points(project: Project, deadline: Decimal, budget: Decimal | None) -> None:
    """Find the project's boundary points, and offer them in the files that the Boundary points page reads."""
    query = queries.call("Boundary points", project_boundary_points, project, deadline, budget)
    points = answer(query, "project_points")
    if points:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{len(points.lower):,} lower and {len(points.upper):,} upper points, in durations.")
            widgets.download("Download points", "project_points.csv", points_to_table(points).to_csv)
            widgets.download("Download components", "project_components.csv", parts_to_table(points.parts).to_csv)


work = workspace()
project = work.documents["project"].outcome
page = Page("Project", ["project"], Example("the factory", work.open_project_example))
body = st.container()
edit_activities()

with body:
    if isinstance(project, InputError):
        widgets.show_problems(project, "Your edits are kept, but the table below needs correcting.")
        st.stop()
    result = page.answer(queries.call("Project", project_distribution, project), "project")
    if result is None:
        st.stop()
    with page.inputs:
        deadline, budget = ask_limits(result)
        target = widgets.kept(
            st.selectbox,
            "Target reliability",
            "project_target",
            USUAL_RELIABILITY,
            options=CONFIDENCES,
            format_func=wording.percent,
            width=150,
        )
    show_headline(page, result, deadline, budget)

    grid = project_grid(result)
    left, right = st.columns([10, 3])
    with left:
        widgets.chart(project_heat_map(grid), "heat_map", "The chance for other deadlines and budgets")
    widgets.figures(right, key_figures.project_figures(result, deadline, budget, target))
    with st.container(horizontal=True):
        widgets.download("Download table", "project.csv", lambda: widgets.csv_of(tables.project_rows(grid)))
        wants_points = widgets.kept(st.toggle, "List the boundary points", "project_points", False)
    if wants_points:
        offer_boundary_points(project, deadline, budget)

    st.subheader("What waits for what", anchor=False)
    widgets.chart(precedence_drawing(project), "precedence")
