function [F1, F2] = FaVeST_fwd(T, L, X, w)
%FAVEST_FWD  Vector spherical harmonic coefficients of a tangent field.
%   [F1, F2] = FaVeST_fwd(T, L, X, w)
%
%   T       3xN Cartesian samples, real or complex
%   L       the highest degree
%   X       2xN longitudes and colatitudes, in radians
%   w       1xN quadrature weights, or one for all points; the default is 1
%   F1, F2  (2L+1)xL, with degree l and order m at (L+1+m, l). F1 is the curl-free part and F2
%           the divergence-free part: the paper's labels are the other way round.
%
%   The plan is kept while X and L stay the same; "clear all" frees it. The engine is NFFT3, and
%   setenv('FAVEST_ENGINE', 'native') chooses a much faster one. For the paper's own sequence of
%   scalar transforms on NFFT3, setenv('FAVEST_SEQUENCE', 'paper').
%
%   See also FaVeST_adj, QpS2.
narginchk(3, 4);
if nargin < 4
    w = 1;
end
if isscalar(w)
    w = repmat(w, 1, size(X, 2));
end
[F1, F2] = gateway('forward', T, L, X, w);
end
