"""The tables of a workspace, as the steps that build them."""

# Entry n takes a workspace from version n to n + 1. Append to this; never change an entry.
# Documents are JSON in the public file formats, which carry their own version. Times are UTC.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE scenarios (
            id TEXT PRIMARY KEY,
            head INTEGER REFERENCES revisions,
            opened TEXT NOT NULL,
            deleted TEXT
        )""",
        """CREATE TABLE networks (
            digest TEXT PRIMARY KEY,
            document TEXT NOT NULL
        )""",
        """CREATE TABLE revisions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            scenario TEXT NOT NULL REFERENCES scenarios,
            parent INTEGER REFERENCES revisions,
            created TEXT NOT NULL,
            note TEXT NOT NULL,
            network TEXT NOT NULL REFERENCES networks,
            document TEXT NOT NULL
        )""",
        "CREATE INDEX revisions_by_parent ON revisions (parent)",
        """CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            revision INTEGER NOT NULL REFERENCES revisions,
            created TEXT NOT NULL,
            document TEXT NOT NULL,
            baseline TEXT,
            trace TEXT NOT NULL
        )""",
        "CREATE INDEX plans_by_revision ON plans (revision)",
    ),
    (
        """CREATE TABLE variants (
            scenario TEXT PRIMARY KEY REFERENCES scenarios,
            base TEXT NOT NULL REFERENCES scenarios
        )""",
        """CREATE TABLE findings (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            scenario TEXT NOT NULL REFERENCES scenarios,
            study TEXT NOT NULL,
            revision INTEGER NOT NULL REFERENCES revisions,
            plan TEXT,
            share REAL NOT NULL,
            document TEXT NOT NULL,
            UNIQUE (scenario, study)
        )""",
    ),
    (
        # The scenario, less its network, round each entry of a record. The digest is of the record up to there.
        """CREATE TABLE steps (
            digest TEXT PRIMARY KEY,
            before TEXT NOT NULL,
            after TEXT NOT NULL
        )""",
        """CREATE TABLE replans (
            plan INTEGER PRIMARY KEY REFERENCES plans,
            document TEXT NOT NULL
        )""",
        """CREATE TABLE least_gains (
            scenario TEXT PRIMARY KEY REFERENCES scenarios,
            percent REAL NOT NULL
        )""",
    ),
    (
        # A withdrawn link has no secret.
        """CREATE TABLE crew_links (
            scenario TEXT NOT NULL REFERENCES scenarios,
            crew TEXT NOT NULL,
            secret TEXT UNIQUE,
            language TEXT,
            PRIMARY KEY (scenario, crew)
        )""",
    ),
    (
        # The sender is a crew's id, or empty for another system. One key may bring several reports.
        """CREATE TABLE reports (
            id TEXT NOT NULL UNIQUE,
            scenario TEXT NOT NULL REFERENCES scenarios,
            sender TEXT NOT NULL,
            key TEXT NOT NULL,
            made TEXT NOT NULL,
            received TEXT NOT NULL,
            document TEXT NOT NULL,
            dismissed INTEGER NOT NULL DEFAULT 0,
            remark TEXT NOT NULL DEFAULT ''
        )""",
        "CREATE INDEX reports_by_sender ON reports (scenario, sender, made)",
        """CREATE TABLE read_orders (
            scenario TEXT NOT NULL REFERENCES scenarios,
            crew TEXT NOT NULL,
            sites TEXT NOT NULL,
            read TEXT NOT NULL,
            PRIMARY KEY (scenario, crew)
        )""",
        "CREATE TABLE routine_passes (scenario TEXT PRIMARY KEY REFERENCES scenarios)",
    ),
)
