function f = FaVeST_adj(alm, blm, X)
%FAVEST_ADJ  The tangent field that has these vector spherical harmonic coefficients.
%   f = FaVeST_adj(alm, blm, X)
%
%   alm, blm  (2L+1)xL curl-free and divergence-free coefficients, as FaVeST_fwd returns them
%   X         2xN longitudes and colatitudes, in radians
%   f         Nx3 Cartesian components; real if the coefficients are those of a real field
%
%   See also FaVeST_fwd, QpS2.
narginchk(3, 3);
f = gateway('adjoint', alm, blm, X);
end
