// Freezers keep no record of where a module came from, so well-known libraries are known by name. A name that people
// often give to their own modules, such as `config` or `schema`, does not belong here.

/** A top-level module, with its distribution after `=` where that differs. A final `/` means only as a package. */
const NAMES = `
absl/=absl-py adodbapi/=pywin32 aiodns/ aiofiles/ aiogram/ aiohappyeyeballs/ aiohttp/ aiosignal/ aiosqlite/ alembic/
altair/ altgraph/ amqp/ annotated_types/ ansible/=ansible-core anthropic/ anyio/ appdirs apscheduler/=APScheduler
argcomplete/ argon2/=argon2-cffi arrow/ asgiref/ asn1crypto/ astroid/ astropy/ asttokens/ async_timeout/ asyncpg/
attr/=attrs attrs/ authlib/ autobahn/ babel/ backoff/ bcrypt/ bidict/ billiard/ bitarray/ bleach/ bleak/ blessed/
blinker/ bokeh/ boto/ boto3/ botocore/ bottle brotli _brotli=brotli bs4/=beautifulsoup4 bson/=pymongo cachetools/
cattrs/ celery/ certifi/ cffi/ _cffi_backend=cffi chardet/ charset_normalizer/ cheroot/ cherrypy/ click/ cloudpickle/
colorama/ coloredlogs/ colorlog/ comtypes/ configobj/ contextlib2 contourpy/ croniter/ Crypto/=pycryptodome
Cryptodome/=pycryptodomex cryptography/ cssselect/ customtkinter/ cv2/=opencv-python cycler Cython/ darkdetect/ dash/
dask/ dataclasses dateparser/ dateutil/=python-dateutil dearpygui/ decorator defusedxml/ deprecated/ dill/
discord/=discord.py diskcache/ distlib/ distro _distutils_hack/=setuptools django/ dns/=dnspython docker/ docopt
docutils/ docx/=python-docx dotenv/=python-dotenv easygui/ ecdsa/ eel/ elasticsearch/ email_validator/ emoji/
engineio/=python-engineio enum/=enum34 et_xmlfile/ eventlet/ exceptiongroup/ executing/ faker/ falcon/ fastapi/
feedparser/ filelock fire/ fitz/=PyMuPDF flask/ flask_cors/ flask_login/ flask_socketio/ flask_sqlalchemy/ flask_wtf/
flet/ folium/ fontTools/=fonttools fpdf/=fpdf2 frozenlist/ fsspec/ funcsigs/ future/ geopandas/ geopy/ gevent/
git/=GitPython gitdb/ gooey/ googleapiclient/=google-api-python-client gradio/ graphviz/ greenlet/ gridfs/=pymongo
grpc/=grpcio gspread/ gtts/ gunicorn/ h11/ h2/ h5py/ hpack/ html5lib/ httpcore/ httplib2/ httptools/ httpx/
huggingface_hub/ humanfriendly/ humanize/ hyperframe/ hypothesis/ idna/ imageio/ importlib_metadata/
importlib_resources/ inflect inflection iniconfig/ invoke/ ipykernel/ IPython/=ipython isodate/ itsdangerous/ jedi/
jinja2/=Jinja2 jmespath/ joblib/ jose/=python-jose jsonpickle/ jsonschema/ jsonschema_specifications/ jwt/=PyJWT
kafka/=kafka-python keras/ keyboard/ keyring/ kivy/ kivymd/ kiwisolver kombu/ kubernetes/ lark/ ldap3/ librosa/
lightgbm/ llvmlite/ loguru/ lxml/ lz4/ mako/ markdown/ markdown_it/=markdown-it-py markupsafe/=MarkupSafe marshmallow/
matplotlib/ matplotlib_inline/ mdurl/ mistune more_itertools/ moviepy/ mpl_toolkits/=matplotlib mpmath/ msgpack/
msgspec/ mss/ multidict/ mutagen/ mypy_extensions MySQLdb/=mysqlclient nacl/=PyNaCl natsort/ nest_asyncio netaddr/
netifaces networkx/ nltk/ numba/ numexpr/ numpy/ oauthlib/ olefile/ onnxruntime/ openai/ OpenGL/=PyOpenGL openpyxl/
OpenSSL/=pyOpenSSL orjson/ outcome/ packaging/ paho/=paho-mqtt pandas/ paramiko/ parso/ passlib/ past/=future pathlib2/
pathspec/ patsy/ pdfminer/=pdfminer.six pdfplumber/ peewee pefile pendulum/ pexpect/ phonenumbers/ pika/ PIL/=pillow
pip/ pkg_resources/=setuptools platformdirs/ playsound playwright/ plotly/ pluggy/ ply/ plyer/ polars/
pptx/=python-pptx prettytable prometheus_client/ prompt_toolkit/ propcache/ psutil/ psycopg/ psycopg2/ ptyprocess/
pure_eval/ pyarrow/ pyasn1/ pyasn1_modules/ pyaudio pyautogui/ pycparser/ pycurl pydantic/ pydantic_core/
pydantic_settings/ pydub/ pyfiglet/ pygame/ pygetwindow/ pyglet/ pygments/ pylab=matplotlib pymongo/ pymsgbox/ pymupdf/
pymysql/ pynput/ pyodbc pyotp/ pyparsing pypdf/ PyPDF2/ pyperclip/ pyproj/ PyQt4/ PyQt5/ PyQt6/ pyqtgraph/ pyrect/
pyrsistent/ pyscreeze/ PySide2/ PySide6/ PySimpleGUI pystray/ pytesseract/ pytest/ _pytest/=pytest pythoncom=pywin32
pyttsx3/ pytube/ pytweening/ pytz/ pywinauto/ pywintypes=pywin32 qrcode/ qtpy/ questionary/ rapidfuzz/ redis/
referencing/ regex/ reportlab/ requests/ requests_oauthlib/ requests_toolbelt/ rest_framework/=djangorestframework rich/
rpds/=rpds-py rsa/ s3transfer/ sanic/ scapy/ scipy/ scrapy/ seaborn/ selenium/ semver sentry_sdk/ serial/=pyserial
setuptools/ shapely/ shellingham/ shiboken2/ shiboken6/ simplejson/ six skimage/=scikit-image sklearn/=scikit-learn
slack_sdk/ slugify/=python-slugify smmap/ sniffio/ socketio/=python-socketio socks=PySocks sortedcontainers/ sounddevice
soundfile soupsieve/ spacy/ speech_recognition/=SpeechRecognition sphinx/ sqlalchemy/=SQLAlchemy sqlparse/ stack_data/
starlette/ statsmodels/ streamlit/ stripe/ structlog/ sympy/ tabulate telebot/=pyTelegramBotAPI
telegram/=python-telegram-bot telethon/ tenacity/ tensorflow/ termcolor text_unidecode/ texttable textual/ threadpoolctl
tiktoken/ tinydb/ tkcalendar/ tkinterdnd2/ tokenizers/ toml/ tomli/ tomli_w/ tomlkit/ toolz/ torch/ torchvision/
tornado/ tqdm/ traitlets/ transformers/ trio/ trio_websocket/ ttkbootstrap/ ttkthemes/ tweepy/ twilio/ twisted/
typeguard/ typer/ typing typing_extensions typing_inspection/ tzdata/ tzlocal/ ujson unidecode/ uritemplate/ urllib3/
urwid/ usb/=pyusb uvicorn/ uvloop/ vine/ waitress/ watchdog/ watchfiles/ wcwidth/ webdriver_manager/ webencodings/
websocket/=websocket-client websockets/ webview/=pywebview werkzeug/=Werkzeug wheel/ win32/=pywin32 win32api=pywin32
win32com/=pywin32 win32con=pywin32 win32ctypes/=pywin32-ctypes win32gui=pywin32 winerror=pywin32 wmi=WMI wrapt/ wsproto/
wtforms/ wx/=wxPython xarray/ xgboost/ xlrd/ xlsxwriter/ xlwings/ xlwt/ xmltodict xxhash/ yaml/=PyYAML _yaml=PyYAML
yarl/ yfinance/ youtube_dl/ yt_dlp/ zeep/ zipp zmq/=pyzmq zstandard/
`;

let rows: ReadonlyMap<string, string> | undefined;

/** The distribution that a top-level module is known to come from. */
export function knownDistribution(module: string, isPackage: boolean): string | undefined {
  rows ??= new Map(
    NAMES.trim()
      .split(/\s/)
      .map((row) => row.split("="))
      .map(([key, name = key.replace("/", "")]) => [key, name]),
  );
  return rows.get(module) ?? (isPackage ? rows.get(`${module}/`) : undefined);
}

const EVERYDAY_WORDS = `arrow attr attrs babel backoff bottle click dash decorator deprecated discord distro dns docker eel emoji
executing faker falcon fire future git humanize inflection invoke jwt kafka keyboard lark markdown outcome packaging past
redis regex rich rsa semver serial socks stripe telegram textual trio usb vine watchdog websocket webview wheel`;

/** Whether somebody might well have given this name of a library to a module of their own. */
export const isEverydayWord = (module: string): boolean => EVERYDAY_WORDS.split(/\s/).includes(module);
