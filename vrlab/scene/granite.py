"""A seamless granite texture, made from seeded noise."""

import numpy as np
from panda3d.core import SamplerState, Texture

from vrlab.core.arrays import Array

_SIZE = 1024
# Each mineral's grain size in texels, the noise level above which it shows, and its reflectance.
_MINERALS = ((5.0, 0.55, 0.62), (3.6, 0.75, 0.20), (2.4, 1.15, 0.06))
_FELDSPAR = 0.40


def make_granite(*, anisotropy: int) -> Texture:
    """Reflectance in the red channel. It is linear, so that mipmaps keep the mean."""
    texture = Texture("granite")
    texture.setup_2d_texture(_SIZE, _SIZE, Texture.T_unsigned_byte, Texture.F_red)
    texture.set_ram_image((_reflectance() * 255).round().astype(np.uint8))
    texture.set_minfilter(SamplerState.FT_linear_mipmap_linear)
    texture.set_magfilter(SamplerState.FT_linear)
    texture.set_anisotropic_degree(anisotropy)
    return texture


def _reflectance() -> Array:
    random = np.random.default_rng(1)
    frequency = np.hypot(np.fft.fftfreq(_SIZE)[:, None], np.fft.rfftfreq(_SIZE))

    def noise(spectrum: Array) -> Array:
        phases = random.standard_normal((*frequency.shape, 2), np.float32).view(np.complex64)
        field = np.fft.irfft2(phases[..., 0] * spectrum.astype(np.float32))
        return np.asarray((field - field.mean()) / field.std())

    # Patches at every scale carry optic flow to where the grains are too small to see. The
    # largest are left out, since they would give away the tiling.
    patches = noise(frequency / (frequency**2 + (6 / _SIZE) ** 2) ** 1.1)
    stone = np.full((_SIZE, _SIZE), _FELDSPAR)
    for grain, level, reflectance in _MINERALS:
        lean = 0.22 if reflectance > _FELDSPAR else -0.22
        field = noise(1 / (1 + (frequency * grain * 3.5) ** 2.4)) + lean * patches
        stone += np.clip((field - level) * 3 + 0.5, 0, 1) * (reflectance - stone)
    return np.asarray(np.clip(stone * (1 + 0.05 * patches), 0, 1))
