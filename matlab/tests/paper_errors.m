function paper_errors
% Gets the paper's Gauss-Legendre errors for field B, to its five digits, or raises an error.
degrees = [10 30 50 100 120 150];
published = [7.5102e-2 2.9206e-3 6.5037e-4 1.0389e-4 7.1028e-5 3.5907e-5];
for k = 1:numel(degrees)
    [w, X, x] = QpS2(degrees(k), 'GL');
    T = field_b(x);
    [F1, F2] = FaVeST_fwd(T, degrees(k), X, w);
    computed = norm(FaVeST_adj(F1, F2, X) - T') / norm(T');
    fprintf('L = %3d: computed %.4e, published %.4e\n', degrees(k), computed, published(k));
    assert(strcmp(sprintf('%.4e', computed), sprintf('%.4e', published(k))));
end
end
