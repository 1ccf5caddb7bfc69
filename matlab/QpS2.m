function [w, x_sph, x_ca] = QpS2(L, QN)
%QPS2  A quadrature rule on which FaVeST_fwd is exact up to degree L.
%   [w, x_sph, x_ca] = QpS2(L, QN)
%
%   QN     'GL' for Gauss-Legendre, or 'SD' for a symmetric spherical design with t = 2L+1.
%          The design is Womersley's if his file ssTTT.mat or ssTTT.NNNNN is on the path, or in a
%          folder SD there. Otherwise it is computed, and has other points than his.
%   w      1xN weights, which sum to 4*pi
%   x_sph  2xN longitudes and colatitudes, in radians
%   x_ca   3xN unit vectors
%
%   See also FaVeST_fwd, FaVeST_adj.
narginchk(2, 2);
file = '';
if isequal(QN, 'SD') && isnumeric(L) && isscalar(L)
    file = design_file(2 * double(L) + 1);
    if isempty(file) && any(L == [10 30 50 100 120 150])
        warning('favest:computedDesign', ['QpS2: computing a design for L = %d. For the ' ...
            'original package''s points, put its folder utils/SD on the path.'], L);
    end
end
if isempty(file)
    [w, x_sph, x_ca] = gateway('rule', QN, L);
else
    [w, x_sph, x_ca] = gateway('design', file);
end
end
