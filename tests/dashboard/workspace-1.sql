PRAGMA application_id = 1382305124;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE networks (
            digest TEXT PRIMARY KEY,
            document TEXT NOT NULL
        );
INSERT INTO "networks" VALUES('24ffbaafeb33a2e7d4343c146252c2b7edb19e9c549eee528229fd24c060f961','{"nodes":[{"id":"base","lon":10.0,"lat":0.0},{"id":"bridge","lon":10.01,"lat":0.0},{"id":"slide","lon":10.02,"lat":0.0},{"id":"upper","lon":10.03,"lat":0.0},{"id":"near","lon":10.0,"lat":-0.01},{"id":"mill","lon":10.01,"lat":-0.01}],"roads":[{"from":"base","to":"bridge","km":1.1,"hours":1.0},{"from":"bridge","to":"slide","km":1.1,"hours":1.0},{"from":"slide","to":"upper","km":1.1,"hours":1.0},{"from":"base","to":"near","km":1.1,"hours":1.0},{"from":"bridge","to":"mill","km":1.1,"hours":1.0}]}');
CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            revision INTEGER NOT NULL REFERENCES revisions,
            created TEXT NOT NULL,
            document TEXT NOT NULL,
            baseline TEXT,
            trace TEXT NOT NULL
        );
INSERT INTO "plans" VALUES(1,1,'2026-12-21T06:45:48.082517+00:00','{"format":1,"method":"manual","seed":0,"seconds":0.0,"status":"feasible","cost":8490.0,"bound":null,"terms":{"isolation":8490.0,"relief_travel":4160.0,"makespan":7.0,"crew_travel":3.0,"lateness":0.0},"crews":[{"id":"dozer","stops":[{"site":"bridge","path":["base","bridge"],"arrive":1.0,"start":1.0,"finish":3.0}],"return_path":null},{"id":"digger","stops":[{"site":"slide","path":["base","bridge","slide"],"arrive":4.0,"start":4.0,"finish":7.0}],"return_path":null}],"demands":[{"id":"upper","opens":7.0,"path":["base","bridge","slide","upper"],"reason":null},{"id":"mill","opens":3.0,"path":["base","bridge","mill"],"reason":null},{"id":"near","opens":0.0,"path":["base","near"],"reason":null}],"unrepaired":[],"warnings":[]}','{"format":1,"method":"manual","seed":0,"seconds":0.0,"status":"feasible","cost":8490.0,"bound":null,"terms":{"isolation":8490.0,"relief_travel":4160.0,"makespan":7.0,"crew_travel":3.0,"lateness":0.0},"crews":[{"id":"dozer","stops":[{"site":"bridge","path":["base","bridge"],"arrive":1.0,"start":1.0,"finish":3.0}],"return_path":null},{"id":"digger","stops":[{"site":"slide","path":["base","bridge","slide"],"arrive":4.0,"start":4.0,"finish":7.0}],"return_path":null}],"demands":[{"id":"upper","opens":7.0,"path":["base","bridge","slide","upper"],"reason":null},{"id":"mill","opens":3.0,"path":["base","bridge","mill"],"reason":null},{"id":"near","opens":0.0,"path":["base","near"],"reason":null}],"unrepaired":[],"warnings":[]}','[[0.5,8490.0,null]]');
CREATE TABLE revisions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            scenario TEXT NOT NULL REFERENCES scenarios,
            parent INTEGER REFERENCES revisions,
            created TEXT NOT NULL,
            note TEXT NOT NULL,
            network TEXT NOT NULL REFERENCES networks,
            document TEXT NOT NULL
        );
INSERT INTO "revisions" VALUES(1,'133b148d0c',NULL,'2026-12-21T06:45:48.022727+00:00','Create the scenario','24ffbaafeb33a2e7d4343c146252c2b7edb19e9c549eee528229fd24c060f961','{"format":1,"name":"Valley","depots":[{"id":"base","node":"base"}],"crews":[{"id":"dozer","name":"Dozer","depot":"base"},{"id":"digger","depot":"base"}],"sites":[{"id":"bridge","name":"Bridge","node":"bridge","repair_hours":2.0},{"id":"slide","name":"Slide","node":"slide","repair_hours":3.0}],"demands":[{"id":"upper","name":"Upper","node":"upper","weight":1200.0},{"id":"mill","name":"Mill","node":"mill","weight":30.0},{"id":"near","name":"Near","node":"near","weight":500.0}]}');
INSERT INTO "revisions" VALUES(2,'133b148d0c',1,'2026-12-21T06:45:48.099422+00:00','Add a site','24ffbaafeb33a2e7d4343c146252c2b7edb19e9c549eee528229fd24c060f961','{"format":1,"name":"Valley","depots":[{"id":"base","node":"base"}],"crews":[{"id":"dozer","name":"Dozer","depot":"base"},{"id":"digger","depot":"base"}],"sites":[{"id":"bridge","name":"Bridge","node":"bridge","repair_hours":2.0},{"id":"slide","name":"Slide","node":"slide","repair_hours":3.0},{"id":"site-3","name":"Site 3","node":"mill","repair_hours":4.0}],"demands":[{"id":"upper","name":"Upper","node":"upper","weight":1200.0},{"id":"mill","name":"Mill","node":"mill","weight":30.0},{"id":"near","name":"Near","node":"near","weight":500.0}]}');
CREATE TABLE scenarios (
            id TEXT PRIMARY KEY,
            head INTEGER REFERENCES revisions,
            opened TEXT NOT NULL,
            deleted TEXT
        );
INSERT INTO "scenarios" VALUES('133b148d0c',2,'2026-12-21T06:45:48.022042+00:00',NULL);
CREATE INDEX revisions_by_parent ON revisions (parent);
CREATE INDEX plans_by_revision ON plans (revision);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('revisions',2);
INSERT INTO "sqlite_sequence" VALUES('plans',1);
COMMIT;
