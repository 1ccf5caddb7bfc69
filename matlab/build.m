function build(options)
%BUILD  Compiles the Rust library and the MEX gateway into the folder private.
%   It needs cargo and a C compiler, and in Octave mkoctfile. OPTIONS are those of cargo build;
%   the default is '--release'.
if nargin < 1
    options = '--release';
end
% The library stays in memory once it has been used, and Windows cannot replace its file then.
loaded = isappdata(0, 'favest_loaded');
if loaded && ispc
    error('favest:loaded', 'favest is in use. Restart, and run build before using it.');
end
here = fileparts(mfilename('fullpath'));
capi = fullfile(fileparts(here), 'capi');
[status, report] = run_outside_matlab(sprintf(['cargo build --manifest-path "%s" %s ' ...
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
if ismac
    rpath = '-Wl,-rpath,@loader_path';
else
    rpath = '-Wl,@linker_options';
    file = fopen('linker_options', 'w');
    fprintf(file, '-rpath $ORIGIN\n');
    fclose(file);
end

flags = {'-I../../capi/include', 'favest_mex.c', '-L.'};
if ispc
    flags = [flags, {'-lfavest_c.dll'}];
elseif exist('OCTAVE_VERSION', 'builtin')
    flags = [flags, {'-lfavest_c', rpath}];
else
    flags = [flags, {'-lfavest_c', ['LDFLAGS=$LDFLAGS ' rpath]}];
end
if ~exist('OCTAVE_VERSION', 'builtin')
    % The gateway needs separate real and imaginary parts, which Matlab will not always default to.
    flags = [{'-R2017b'}, flags];
end
mex(flags{:});
if loaded
    warning('favest:loaded', 'The old library may still be in memory. Restart to use the new one.');
end
fprintf('Built. Use it with: addpath(''%s'')\n', here);
end

function [status, report] = run_outside_matlab(command)
% Matlab puts its own libstdc++, libcurl and OpenSSL first on the loader's path, where they break
% cargo, the linker and pip. The user's own entries stay, since a compiler may need them.
restore = {};
if isunix && ~exist('OCTAVE_VERSION', 'builtin')
    own = [matlabroot filesep];
    for variable = {'LD_LIBRARY_PATH', 'LD_PRELOAD', 'DYLD_LIBRARY_PATH', 'DYLD_FRAMEWORK_PATH'}
        name = variable{1};
        value = getenv(name);
        if ~isempty(value)
            restore{end + 1} = onCleanup(@() setenv(name, value)); %#ok<AGROW>
            entries = strsplit(value, pathsep);
            setenv(name, strjoin(entries(~strncmp(entries, own, numel(own))), pathsep));
        end
    end
end
[status, report] = system(command);
end
