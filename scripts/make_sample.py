"""Writes tests/data/hinge.stp, the sample assembly, with OpenCASCADE.

Needs `pip install cadquery-ocp-novtk`.
"""

import sys

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool


def named(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))
    return label


def placement(angle: float, height: float) -> TopLoc_Location:
    transform = gp_Trsf()
    transform.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), angle)
    transform.SetTranslationPart(gp_Vec(0, 0, height))
    return TopLoc_Location(transform)


def main(output: str) -> None:
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())

    plate = BRepPrimAPI_MakeBox(gp_Pnt(-5, -5, 0), 40, 10, 8).Shape()
    rod = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(0, 0, -1), gp_Dir(0, 0, 1)), 2, 18).Shape()
    hinge = named(shapes.NewShape(), "hinge")
    leaf = named(shapes.AddShape(BRepAlgoAPI_Cut(plate, rod).Shape(), False), "leaf")
    pin = named(shapes.AddShape(rod, False), "pin")
    for part, rgb in ((leaf, (0.8, 0.6, 0.2)), (pin, (0.5, 0.5, 0.5))):
        colour = Quantity_Color(*rgb, Quantity_TypeOfColor.Quantity_TOC_sRGB)
        colours.SetColor(part, colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)

    named(shapes.AddComponent(hinge, leaf, placement(0, 0)), "lower leaf")
    named(shapes.AddComponent(hinge, leaf, placement(2, 8)), "upper leaf")
    named(shapes.AddComponent(hinge, pin, placement(0, 0)), "pin")
    shapes.UpdateAssemblies()

    writer = STEPCAFControl_Writer()
    writer.Transfer(document)
    if writer.Write(output) != IFSelect_ReturnStatus.IFSelect_RetDone:
        sys.exit(f"could not write {output}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "tests/data/hinge.stp")
