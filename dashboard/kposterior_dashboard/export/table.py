"""The one list of exports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from kposterior.errors import InputError
from kposterior.plots.catalogue import FIGURES
from kposterior_dashboard.export import data_files, images
from kposterior_dashboard.export.findings import LACKING, Findings, Need
from kposterior_dashboard.export.report import report


@dataclass(frozen=True)
class Export:
    label: str
    file_name: str
    write: Callable[[Findings], bytes]
    needs: Need
    figure: bool = False

    def ready(self, findings: Findings) -> bool:
        return findings.has(self.needs)

    @property
    def excuse(self) -> str:
        return f"Cannot make {self.file_name}: {LACKING[self.needs]}."

    def make(self, findings: Findings) -> bytes:
        """The bytes of the export's file. This is safe on any thread, and may take seconds."""
        if not self.ready(findings):
            raise InputError(self.excuse)
        return self.write(findings)


EXPORTS = {
    "report": Export("Report (HTML)", "report.html", report, "posterior"),
    "nodes": Export("Nodes and groups (CSV)", "nodes.csv", data_files.nodes_csv, "groups"),
    "groups": Export("Table of groups (CSV)", "groups.csv", data_files.groups_csv, "partition"),
    "blocks": Export("Edges between groups (CSV)", "blocks.csv", data_files.blocks_csv, "partition"),
    "attributes": Export("Attributes, ranked (CSV)", "attributes.csv", data_files.attributes_csv, "posterior"),
    "draws": Export("Sampled partitions (CSV)", "draws.csv", data_files.draws_csv, "draws"),
    "methods": Export("Paragraph for a paper", "methods.txt", data_files.methods_txt, "posterior"),
    "posterior-csv": Export("Posterior (CSV)", "posterior.csv", data_files.posterior_csv, "posterior"),
    "posterior-json": Export("Posterior (JSON)", "posterior.json", data_files.posterior_json, "posterior"),
    "comparison-csv": Export("Comparison (CSV)", "comparison.csv", data_files.comparison_csv, "comparison"),
    "comparison-json": Export("Comparison (JSON)", "comparison.json", data_files.comparison_json, "comparison"),
    "graphml": Export("Graph with groups (GraphML)", "network.graphml", data_files.graphml, "partition"),
    "gexf": Export("Graph for Gephi (GEXF)", "network.gexf", data_files.gexf, "partition"),
    "run": Export("Saved run, to resume", "run.kprun", data_files.saved_run, "run"),
    "figures": Export("All figures (PNG and SVG)", "figures.zip", images.archive, "partition"),
} | {
    f"{name}-png": Export(
        f"{figure.title} (PNG)", f"{name}.png", partial(images.image, name, kind="png"), figure.needs, True
    )
    for name, figure in FIGURES.items()
}
