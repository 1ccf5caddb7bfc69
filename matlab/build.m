function build(options)
%BUILD  Compiles the Rust library and the MEX gateway into the folder private.
%   It needs cargo and a C compiler, and in Octave mkoctfile. OPTIONS are those of cargo build;
%   the default is '--release'.
if nargin < 1
    options = '--release';
end
here = fileparts(mfilename('fullpath'));
capi = fullfile(fileparts(here), 'capi');
[status, report] = system(sprintf(['cargo build --manifest-path "%s" %s ' ...
    '--message-format json-render-diagnostics'], fullfile(capi, 'Cargo.toml'), options));
if status ~= 0
    error('favest:build', 'cargo failed; is Rust installed and on the PATH?\n%s', report);
end
libraries = regexp(report, '"([^"]*favest_c\.(?:so|dylib|dll|dll\.lib|dll\.a))"', 'tokens');

% Relative names from here on, since mkoctfile does not quote spaces.
before = cd(fullfile(here, 'private'));
restore = onCleanup(@() cd(before));
clear favest_mex
for library = libraries
    source = strrep(library{1}{1}, '\\', '\');
    [~, name, extension] = fileparts(source);
    % Writing into a loaded library would crash whoever has it loaded; a new file does not.
    if isfile([name extension])
        delete([name extension]);
    end
    copyfile(source, [name extension]);
end

% The gateway finds the library beside itself. In a file, the $ is safe from mex's layers of shell.
origin = '$ORIGIN';
if ismac
    origin = '@loader_path';
end
file = fopen('linker_options', 'w');
fprintf(file, '-rpath %s\n', origin);
fclose(file);

flags = {'-I../../capi/include', 'favest_mex.c', '-L.'};
if ispc
    flags = [flags, {'-lfavest_c.dll'}];
elseif exist('OCTAVE_VERSION', 'builtin')
    flags = [flags, {'-lfavest_c', '-Wl,@linker_options'}];
else
    flags = [flags, {'-lfavest_c', 'LDFLAGS=$LDFLAGS -Wl,@linker_options'}];
end
mex(flags{:});
fprintf('Built. Use it with: addpath(''%s'')\n', here);
end
