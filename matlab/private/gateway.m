function varargout = gateway(action, varargin)
% Calls favest_mex with plain arrays and the user's settings. It checks shapes, and Rust values.
if ~isfile([fileparts(mfilename('fullpath')) filesep 'favest_mex.' mexext])
    error('favest:notBuilt', 'favest is not built yet: run build.m, which lies beside QpS2.m.');
end
% For build.m. Unlike a variable, this mark survives "clear all", as the library does.
setappdata(0, 'favest_loaded', true);
for k = 1:numel(varargin)
    if isnumeric(varargin{k}) || islogical(varargin{k})
        varargin{k} = full(double(varargin{k}));
    elseif isstring(varargin{k})
        varargin{k} = char(varargin{k});
    end
end
threads = 0;
if ~isempty(getenv('FAVEST_THREADS'))
    threads = str2double(getenv('FAVEST_THREADS'));
end
settings = {getenv('FAVEST_ENGINE'), threads, lower(getenv('FAVEST_SEQUENCE'))};
[varargout{1:nargout}] = favest_mex(action, settings{:}, varargin{:});
end
