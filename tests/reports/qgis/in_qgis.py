"""Run by QGIS's own Python: `in_qgis.py FUNCTION JSON` prints the function's answer as JSON."""

import configparser
import json
import os
import sys
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize

application = core.QgsApplication([], True, os.environ["XDG_RUNTIME_DIR"])
application.initQgis()
project = core.QgsProject.instance()


def colours(layers, points):
    found = []
    for x, y in points:
        settings = core.QgsMapSettings()
        settings.setLayers(layers)
        settings.setDestinationCrs(layers[0].crs())
        settings.setOutputSize(QSize(41, 41))
        settings.setExtent(core.QgsRectangle(x - 2, y - 2, x + 2, y + 2))
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        found.append(job.renderedImage().pixelColor(20, 20).getRgb()[:3])
    return found


def tree(node):
    if core.QgsLayerTree.isGroup(node):
        return {child.name(): tree(child) for child in node.children()}
    layer = node.layer()
    return layer.isValid() and (len(list(layer.getFeatures())) if hasattr(layer, "getFeatures") else "raster")


def opened(path, points, pdf):
    assert project.read(path)
    root = project.layerTreeRoot()
    answer = {"tree": tree(root), "crs": project.crs().authid(), "title": project.title(), "colours": {}}
    for group in root.findGroup("Støjklasser").children():
        group.setItemVisibilityChecked(True)
        answer["colours"][group.name()[:2]] = colours(root.checkedLayers(), points)
    rasters = [layer for layer in root.layerOrder() if isinstance(layer, core.QgsRasterLayer)]
    answer["grid"] = colours(rasters[:1], points)
    layouts = project.layoutManager().printLayouts()
    answer["layouts"] = [layout.name() for layout in layouts]
    settings = core.QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = core.QgsRenderContext.TextFormatAlwaysText
    assert core.QgsLayoutExporter(layouts[0]).exportToPdf(pdf, settings) == core.QgsLayoutExporter.Success
    return answer


def dragged_in(path, points):
    return colours([core.QgsVectorLayer(path)], points)


def compatible(metadata, versions):
    sys.path.append(str(Path(core.QgsApplication.pkgDataPath(), "python", "pyplugin_installer")))
    from version_compare import isCompatible

    parser = configparser.ConfigParser()
    parser.read_string(metadata)
    limits = [parser["general"][f"qgis{end}Version"] for end in ("Minimum", "Maximum")]
    return [isCompatible(version, *limits) for version in versions]


def toolbox(plugins, steps):
    sys.path += [plugins, str(Path(core.QgsApplication.pkgDataPath(), "python", "plugins"))]
    import processing
    import qgis.utils
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.initialize()
    qgis.utils.plugin_paths = [plugins]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("stoejkort_qgis") and qgis.utils.startProcessingPlugin("stoejkort_qgis")
    answers = []
    for name, parameters in steps:
        context = core.QgsProcessingContext()
        feedback = core.QgsProcessingFeedback()
        context.setProject(project)
        if parameters.pop("cancel", False):
            feedback.cancel()
        try:
            answer = processing.run(f"stoejkort:{name}", parameters, context=context, feedback=feedback)
        except core.QgsProcessingException as error:
            answer = {"error": str(error)}
        answers.append({**answer, "log": feedback.textLog()})
    return {"answers": answers, "tree": tree(project.layerTreeRoot()), "layers": project.count()}


print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))), flush=True)
os._exit(0)  # QGIS's objects crash when Python frees them in its own order
