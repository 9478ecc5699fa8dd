"""Draw one Mandelbrot view with Fractalshades. Run by its own Python, from peers.py."""

import argparse
import json

import fractalshades as fs
import fractalshades.colors
import fractalshades.models
import mpmath
from fractalshades.colors.layers import Color_layer
from fractalshades.postproc import Continuous_iter_pp, Postproc_batch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", help="an empty directory, which receives the PNG")
    parser.add_argument("view", type=json.loads, help="JSON, as peers.py writes it")
    args = parser.parse_args()
    view = args.view
    width, height = view["size"]
    magnification = mpmath.mpf(view["magnification"])

    fs.settings.verbosity = 0
    fs.settings.no_newton = not view["newton"]
    fractal = fs.models.Perturbation_mandelbrot(args.directory)
    fractal.zoom(
        precision=int(mpmath.log10(magnification)) + 20,
        x=view["center"][0],
        y=view["center"][1],
        dx=4 / magnification * width / min(width, height),
        nx=width,
        xy_ratio=width / height,
        theta_deg=0.0,
    )
    # Only the smooth count is drawn, so the peer is spared its derivatives.
    fractal.calc_std_div(
        calc_name="still",
        subset=None,
        max_iter=view["maxiter"],
        M_divergence=float(view["escape_radius"]),
        epsilon_stationnary=1e-3,
        interior_detect=False,
        calc_dzndc=False,
    )

    batch = Postproc_batch(fractal, "still")
    batch.add_postproc("smooth", Continuous_iter_pp())
    # A final render does not spend time storing raw arrays.
    plotter = fs.Fractal_plotter(batch, final_render=True)
    colormap = fs.colors.cmap_register["classic"]
    plotter.add_layer(
        Color_layer("smooth", func="np.sqrt(x)", colormap=colormap, probes_z=[0.0, 3.0])
    )
    plotter.plot()


if __name__ == "__main__":
    main()
