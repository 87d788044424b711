// The well-known ways for Python code to reach outside itself.
import type { Reach } from "./model.js";

type Group = Exclude<Reach["group"], "import">;

const PATH_METHODS =
  "open read_text read_bytes write_text write_bytes unlink rename replace mkdir rmdir touch chmod iterdir glob rglob";
const HTTP_METHODS = "get post put patch delete head request";
const SOCKET_METHODS = "connect connect_ex bind listen accept send sendall sendto recv recvfrom";

/** For each group, the names in each module, class or result of a call. */
const KNOWN: Readonly<Record<Group, Readonly<Record<string, string>>>> = {
  code: {
    builtins: "exec eval compile execfile __import__",
    importlib: "import_module reload __import__",
    "importlib.util": "spec_from_file_location module_from_spec",
    imp: "load_source load_module load_compiled load_dynamic",
    runpy: "run_path run_module",
    types: "FunctionType CodeType",
    marshal: "load loads",
    pickle: "load loads Unpickler",
    cPickle: "load loads Unpickler",
    dill: "load loads",
    ctypes: "CDLL WinDLL PyDLL cdll windll pythonapi",
  },
  process: {
    os: `system popen popen2 popen3 popen4 fork forkpty kill killpg startfile posix_spawn posix_spawnp execl execle execlp
      execlpe execv execve execvp execvpe spawnl spawnle spawnlp spawnlpe spawnv spawnve spawnvp spawnvpe`,
    subprocess: "Popen run call check_call check_output getoutput getstatusoutput",
    commands: "getoutput getstatusoutput",
    asyncio: "create_subprocess_exec create_subprocess_shell",
    multiprocessing: "Process Pool",
    "concurrent.futures": "ProcessPoolExecutor",
    pty: "spawn fork",
    webbrowser: "open open_new open_new_tab",
  },
  network: {
    socket: "socket create_connection create_server getaddrinfo gethostbyname gethostbyaddr",
    "socket.socket()": SOCKET_METHODS,
    "socket.create_connection()": SOCKET_METHODS,
    asyncio: "open_connection start_server",
    urllib: "urlopen urlretrieve",
    urllib2: "urlopen Request build_opener",
    "urllib.request": "urlopen urlretrieve Request build_opener",
    urllib3: "PoolManager request",
    httplib: "HTTPConnection HTTPSConnection",
    "http.client": "HTTPConnection HTTPSConnection",
    "http.server": "HTTPServer ThreadingHTTPServer",
    socketserver: "TCPServer UDPServer ThreadingTCPServer",
    "xmlrpc.client": "ServerProxy",
    ftplib: "FTP FTP_TLS",
    smtplib: "SMTP SMTP_SSL",
    imaplib: "IMAP4 IMAP4_SSL",
    poplib: "POP3 POP3_SSL",
    telnetlib: "Telnet",
    requests: `${HTTP_METHODS} Session session`,
    "requests.Session()": HTTP_METHODS,
    httpx: `${HTTP_METHODS} stream Client AsyncClient`,
    aiohttp: "ClientSession request",
    paramiko: "SSHClient Transport",
    websockets: "connect serve",
  },
  file: {
    builtins: "open file",
    io: "open open_code FileIO",
    codecs: "open",
    os: `open fdopen remove unlink rename renames replace mkdir makedirs rmdir removedirs listdir scandir walk chmod chown
      link symlink truncate`,
    shutil: "copy copy2 copyfile copytree move rmtree make_archive unpack_archive",
    glob: "glob iglob",
    tempfile: "mkstemp mkdtemp TemporaryFile NamedTemporaryFile TemporaryDirectory",
    pathlib: "Path",
    "pathlib.Path()": PATH_METHODS,
    zipfile: "ZipFile",
    tarfile: "open",
    gzip: "open",
    bz2: "open",
    lzma: "open",
    shelve: "open",
    sqlite3: "connect",
  },
};

let groups: ReadonlyMap<string, Group> | undefined;
let packages: ReadonlySet<string> | undefined;

/** For a full name such as `os.system`. */
export function groupOf(path: string): Group | undefined {
  groups ??= new Map(
    Object.entries(KNOWN).flatMap(([group, holders]) =>
      Object.entries(holders).flatMap(([holder, names]) =>
        names.split(/\s+/).map((name) => [`${holder}.${name}`, group as Group] as const),
      ),
    ),
  );
  return groups.get(path.replace(/^__builtin__\.|^builtins\.__builtins__\./, "builtins."));
}

/** Whether names of this module are in the table, and so are not to be followed into a bundled copy of it. */
export function isWellKnown(module: string): boolean {
  packages ??= new Set(Object.values(KNOWN).flatMap((holders) => Object.keys(holders).map((key) => key.split(".")[0])));
  return packages.has(module.split(".")[0]);
}
