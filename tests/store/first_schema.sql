-- An SQLite database at schema 0001, as release 0.1.0 wrote it. Never make it again.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE instances (
	id VARCHAR(32) NOT NULL,
	name TEXT NOT NULL,
	folded_name TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	node_count INTEGER NOT NULL,
	candidate_count INTEGER NOT NULL,
	coordinates TEXT NOT NULL,
	units TEXT NOT NULL,
	flows_given BOOLEAN NOT NULL,
	nodes TEXT NOT NULL,
	flows BLOB NOT NULL,
	distances BLOB,
	CONSTRAINT pk_instances PRIMARY KEY (id)
);
INSERT INTO "instances" VALUES('8c122e75767cb3c5f20e','Kept','kept','2026-12-21 05:27:22.283392',4,4,'planar','{"flow":"","distance":"","currency":""}',1,'[{"id":"n0","x":63.69616873214543,"y":26.97867137638703,"setup_cost":300.0,"candidate":true},{"id":"n1","x":4.0973523936194685,"y":1.6527635528529094,"setup_cost":300.0,"candidate":true},{"id":"n2","x":81.32702392002724,"y":91.27555772777217,"setup_cost":300.0,"candidate":true},{"id":"n3","x":60.663577576717984,"y":72.94965609839984,"setup_cost":300.0,"candidate":true}]',X'015A78019BEC17EA1B10C9C850C650AD9E925A9C5CA46EA5A05E536AA8AEA3A09E965F54529498179F5F94920A12774BCC294E058A17672416A402F91A263A0A269A3A0AB50A64032E16317E0641062E064116462606060E760037171C26',NULL);
CREATE TABLE parts (
	"key" TEXT NOT NULL,
	instance_id VARCHAR(32) NOT NULL,
	holder VARCHAR(32),
	touched DOUBLE NOT NULL,
	value TEXT,
	CONSTRAINT pk_parts PRIMARY KEY ("key"),
	CONSTRAINT fk_parts_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id) ON DELETE CASCADE
);
INSERT INTO "parts" VALUES('f1aca6cf58469a04c65e4dce2e0a812e9d564926b2271a09aaa35d34256ee8ff','8c122e75767cb3c5f20e',NULL,1.79783084628201127053e+09,'{"hubs":[0,1,3],"arcs":[[0,3],[1,3]],"cost":4682.106378340094,"bound":4682.10637828293,"proven":true}');
INSERT INTO "parts" VALUES('592ff74df36feb126095895afc353ea8c2e792559de514b60a7689a7a64738bf','8c122e75767cb3c5f20e',NULL,1.79783084626998162268e+09,'{"hubs":[0,1,3],"arcs":[[0,3],[1,3]],"cost":2334.818425959651,"bound":2334.818425936303,"proven":true}');
INSERT INTO "parts" VALUES('39e66470110fcb1cea537a604d11515268b533655d6aa59fe8882599f4210072','8c122e75767cb3c5f20e',NULL,1.79783084668800377851e+09,'{"result":{"status":"optimal","objective":4921.659795855151,"bound":4921.6596658893595,"gap":0.0,"seconds":0.023494302000017342,"hubs":["n0","n2"],"arcs":[["n0","n2"]],"isolated_hubs":[],"scenarios":[],"model":"deterministic","method":"exact","relative_regret":false,"objective_low":4921.659795855151,"cost":4921.659795855151,"setup_cost":600.0,"unused_arcs":[],"hub_volumes":[{"hub":"n0","volume":85.0},{"hub":"n2","volume":56.0}],"arc_volumes":[{"arc":["n0","n2"],"volume":46.0}],"stopped":null}}');
INSERT INTO "parts" VALUES('0d2103ff01cfefc4421acdde78a9e31c5fdf2f0adaf43674568c19d21d416eef','8c122e75767cb3c5f20e',NULL,1.79783084677699947356e+09,'{"result":{"status":"optimal","objective":3201.2530875081693,"bound":3201.2530874624003,"gap":0.0,"seconds":0.0959123739999086,"hubs":["n0","n1","n2"],"arcs":[["n0","n1"],["n0","n2"]],"isolated_hubs":[],"scenarios":[],"model":"deterministic","method":"exact","relative_regret":false,"objective_low":3201.2530875081693,"cost":3201.2530875081693,"setup_cost":900.0,"unused_arcs":[],"hub_volumes":[{"hub":"n0","volume":85.0},{"hub":"n1","volume":39.0},{"hub":"n2","volume":56.0}],"arc_volumes":[{"arc":["n0","n1"],"volume":39.0},{"arc":["n0","n2"],"volume":46.0}],"stopped":null}}');
CREATE TABLE run_progress (
	run_id VARCHAR(32) NOT NULL,
	progress TEXT NOT NULL,
	"plan" TEXT,
	CONSTRAINT pk_run_progress PRIMARY KEY (run_id),
	CONSTRAINT fk_run_progress_run_id FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
INSERT INTO "run_progress" VALUES('43553dbf2b9fb498cd2a','{"seconds":0.5261,"objective":0.0,"bound":0.0,"gap":0.0,"phase":"Finished","done":null,"total":null,"history":[{"seconds":0.5195,"objective":0.0,"bound":null},{"seconds":0.525,"objective":0.0,"bound":0.0},{"seconds":0.526,"objective":0.0,"bound":0.0}]}','[{"hubs":[0,1,3],"arcs":[[0,3],[1,3]]}]');
INSERT INTO "run_progress" VALUES('4a0bde9e9d2624a85139','{"seconds":0.3759,"objective":null,"bound":null,"gap":null,"phase":"Finished","done":null,"total":null,"history":[]}',NULL);
INSERT INTO "run_progress" VALUES('468402ed2d28963d6130','{"seconds":0.0,"objective":null,"bound":null,"gap":null,"phase":"Searching","done":null,"total":null,"history":[]}','[{"hubs":[0,1,2],"arcs":[[0,1],[1,2]]}]');
CREATE TABLE run_results (
	run_id VARCHAR(32) NOT NULL,
	result TEXT NOT NULL,
	CONSTRAINT pk_run_results PRIMARY KEY (run_id),
	CONSTRAINT fk_run_results_run_id FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
INSERT INTO "run_results" VALUES('43553dbf2b9fb498cd2a','{"status":"optimal","objective":0.0,"bound":0.0,"gap":0.0,"seconds":0.5251785069999642,"hubs":["n0","n1","n3"],"arcs":[["n0","n3"],["n1","n3"]],"isolated_hubs":[],"scenarios":[{"name":"S1","probability":0.5,"cost":4682.106378340094,"arcs":[["n0","n3"],["n1","n3"]],"unused_arcs":[],"optimal_cost":4682.106378340094,"optimal_bound":4682.10637828293,"proven":true,"regret":0.0,"regret_high":0.0,"relative_regret":0.0,"best_hubs":["n0","n1","n3"],"best_arcs":[["n0","n3"],["n1","n3"]]},{"name":"S2","probability":0.5,"cost":2334.818425959651,"arcs":[["n0","n3"],["n1","n3"]],"unused_arcs":[],"optimal_cost":2334.818425959651,"optimal_bound":2334.818425936303,"proven":true,"regret":0.0,"regret_high":0.0,"relative_regret":0.0,"best_hubs":["n0","n1","n3"],"best_arcs":[["n0","n3"],["n1","n3"]]}],"model":"regret","method":"exact","relative_regret":false,"objective_low":0.0,"cost":3508.4624021498726,"setup_cost":900.0,"unused_arcs":[],"hub_volumes":[{"hub":"n0","volume":40.15994070458772},{"hub":"n1","volume":37.3643179901937},{"hub":"n3","volume":89.62624220875722}],"arc_volumes":[{"arc":["n0","n3"],"volume":40.15994070458772},{"arc":["n1","n3"],"volume":37.3643179901937}],"stopped":null}');
INSERT INTO "run_results" VALUES('4a0bde9e9d2624a85139','{"over":"arcs","points":[{"value":1.0,"result":{"status":"optimal","objective":4921.659795855151,"bound":4921.6596658893595,"gap":0.0,"seconds":0.023494302000017342,"hubs":["n0","n2"],"arcs":[["n0","n2"]],"isolated_hubs":[],"scenarios":[],"model":"deterministic","method":"exact","relative_regret":false,"objective_low":4921.659795855151,"cost":4921.659795855151,"setup_cost":600.0,"unused_arcs":[],"hub_volumes":[{"hub":"n0","volume":85.0},{"hub":"n2","volume":56.0}],"arc_volumes":[{"arc":["n0","n2"],"volume":46.0}],"stopped":null},"worst_regret":null,"reason":null},{"value":2.0,"result":{"status":"optimal","objective":3201.2530875081693,"bound":3201.2530874624003,"gap":0.0,"seconds":0.0959123739999086,"hubs":["n0","n1","n2"],"arcs":[["n0","n1"],["n0","n2"]],"isolated_hubs":[],"scenarios":[],"model":"deterministic","method":"exact","relative_regret":false,"objective_low":3201.2530875081693,"cost":3201.2530875081693,"setup_cost":900.0,"unused_arcs":[],"hub_volumes":[{"hub":"n0","volume":85.0},{"hub":"n1","volume":39.0},{"hub":"n2","volume":56.0}],"arc_volumes":[{"arc":["n0","n1"],"volume":39.0},{"arc":["n0","n2"],"volume":46.0}],"stopped":null},"worst_regret":null,"reason":null}],"hub_counts":[{"hub":"n0","count":2,"share":1.0},{"hub":"n2","count":2,"share":1.0},{"hub":"n1","count":1,"share":0.5}],"arc_counts":[{"arc":["n0","n2"],"count":2,"share":1.0},{"arc":["n0","n1"],"count":1,"share":0.5}],"relative_regret":false,"proven":true,"seconds":0.24412460499979716,"stopped":null}');
CREATE TABLE runs (
	id VARCHAR(32) NOT NULL,
	name TEXT NOT NULL,
	folded_name TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	instance_id VARCHAR(32) NOT NULL,
	scenario_set_id VARCHAR(32),
	kind TEXT NOT NULL,
	state TEXT NOT NULL,
	cancel_requested BOOLEAN NOT NULL,
	attempts INTEGER NOT NULL,
	holder VARCHAR(32),
	touched DOUBLE NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	idempotency_key TEXT,
	fingerprint TEXT,
	error TEXT,
	request TEXT NOT NULL,
	summary TEXT,
	CONSTRAINT pk_runs PRIMARY KEY (id),
	CONSTRAINT fk_runs_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id) ON DELETE CASCADE,
	CONSTRAINT fk_runs_scenario_set_id FOREIGN KEY(scenario_set_id) REFERENCES scenario_sets (id) ON DELETE CASCADE,
	CONSTRAINT uq_runs_idempotency_key UNIQUE (idempotency_key)
);
INSERT INTO "runs" VALUES('43553dbf2b9fb498cd2a','Finished','finished','2026-12-21 05:27:22.579005','8c122e75767cb3c5f20e','08c7108dd9a26dd79dc3','solve','done',0,1,NULL,1.79783084637700176239e+09,'2026-12-21 05:27:25.721206','2026-12-21 05:27:26.354481',NULL,NULL,NULL,'{"instance_id":"8c122e75767cb3c5f20e","scenario_set_id":"08c7108dd9a26dd79dc3","name":"Finished","kind":"solve","study":null,"model":"regret","hubs":3,"arcs":2,"alpha":0.2,"collection":1.0,"distribution":1.0,"unit_cost":1.0,"self_flows":false,"open":[],"closed":[],"open_arcs":[],"closed_arcs":[],"relative_regret":false,"scenario_regrets":null,"method":"auto","time_limit":600.0,"seed":0,"warm_start":true,"reduce":true,"ga_preset":"default","population":null,"generations":null,"crossover":null,"mutation":null}','{"status":"optimal","objective":0.0,"objective_low":0.0,"gap":0.0,"seconds":0.5251785069999642,"hubs":["n0","n1","n3"],"relative_regret":false}');
INSERT INTO "runs" VALUES('4a0bde9e9d2624a85139','Sweep','sweep','2026-12-21 05:27:26.502226','8c122e75767cb3c5f20e',NULL,'sweep','done',0,1,NULL,1.79783084702000761027e+09,'2026-12-21 05:27:26.525843','2026-12-21 05:27:27.016079',NULL,NULL,NULL,'{"instance_id":"8c122e75767cb3c5f20e","scenario_set_id":null,"name":"Sweep","kind":"sweep","study":{"over":"arcs","values":[1.0,2.0],"regrets":false},"model":"deterministic","hubs":3,"arcs":2,"alpha":0.2,"collection":1.0,"distribution":1.0,"unit_cost":1.0,"self_flows":false,"open":[],"closed":[],"open_arcs":[],"closed_arcs":[],"relative_regret":false,"scenario_regrets":null,"method":"auto","time_limit":600.0,"seed":0,"warm_start":true,"reduce":true,"ga_preset":"default","population":null,"generations":null,"crossover":null,"mutation":null}',NULL);
INSERT INTO "runs" VALUES('468402ed2d28963d6130','Interrupted','interrupted','2026-12-21 05:27:27.609834','8c122e75767cb3c5f20e','08c7108dd9a26dd79dc3','solve','queued',0,1,NULL,1.79783084775900983808e+09,'2026-12-21 05:27:27.749712',NULL,NULL,NULL,NULL,'{"instance_id":"8c122e75767cb3c5f20e","scenario_set_id":"08c7108dd9a26dd79dc3","name":"Interrupted","kind":"solve","study":null,"model":"base-case","hubs":3,"arcs":2,"alpha":0.2,"collection":1.0,"distribution":1.0,"unit_cost":1.0,"self_flows":false,"open":[],"closed":[],"open_arcs":[],"closed_arcs":[],"relative_regret":false,"scenario_regrets":null,"method":"auto","time_limit":600.0,"seed":0,"warm_start":true,"reduce":true,"ga_preset":"default","population":null,"generations":null,"crossover":null,"mutation":null}',NULL);
CREATE TABLE scenario_flows (
	scenario_set_id VARCHAR(32) NOT NULL,
	position INTEGER NOT NULL,
	flows BLOB NOT NULL,
	CONSTRAINT pk_scenario_flows PRIMARY KEY (scenario_set_id, position),
	CONSTRAINT fk_scenario_flows_scenario_set_id FOREIGN KEY(scenario_set_id) REFERENCES scenario_sets (id) ON DELETE CASCADE
);
INSERT INTO "scenario_flows" VALUES('08c7108dd9a26dd79dc3',0,X'0150934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028342C2034292C207D202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200AFA0444D53E2B1940A4CA24FE4C66F83F6C3195764EC63A40CF98873F2B7A39408B50666ADA65214015437F2CF0B81D4020715E58B59E2140EE7C47CDED69F93FBD765166E80AB13F1290BF30D84724402C784530B7510F40107CC374BACCE93F441D0C6A0CC50840681FDB9756003340D095F2CF8C00364063E688A98EC9F33F');
INSERT INTO "scenario_flows" VALUES('08c7108dd9a26dd79dc3',1,X'0150934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028342C2034292C207D202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A35DDCCAF8D29144001C6C28B85CFEC3FFC2B9A2C61AB1640DF77747416ABF03F024A2B0E3FF2F93F462D37DB400D3340C5AAB31A3341D43FA3C676066F231A4027B0D24C6465903F516413F92A2C2F40CB39696EF1542A40F92B9AA238B3D73F3E5B39881A2E324031AA9D36D137763F6095F68B7A67F03FF106EBD96875B73F');
CREATE TABLE scenario_sets (
	id VARCHAR(32) NOT NULL,
	name TEXT NOT NULL,
	folded_name TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	instance_id VARCHAR(32) NOT NULL,
	origin TEXT NOT NULL,
	scenarios TEXT NOT NULL,
	CONSTRAINT pk_scenario_sets PRIMARY KEY (id),
	CONSTRAINT fk_scenario_sets_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id) ON DELETE CASCADE
);
INSERT INTO "scenario_sets" VALUES('08c7108dd9a26dd79dc3','2 scenarios','2 scenarios','2026-12-21 05:27:22.304378','8c122e75767cb3c5f20e','{"kind":"instance"}','[{"name":"S1","probability":0.5},{"name":"S2","probability":0.5}]');
CREATE TABLE workers (
	id VARCHAR(32) NOT NULL,
	name TEXT NOT NULL,
	state TEXT NOT NULL,
	threads INTEGER NOT NULL,
	run_id VARCHAR(32),
	touched DOUBLE NOT NULL,
	CONSTRAINT pk_workers PRIMARY KEY (id)
);
CREATE INDEX ix_instances_created_at_id ON instances (created_at, id);
CREATE INDEX ix_scenario_sets_instance_id_created_at ON scenario_sets (instance_id, created_at);
CREATE INDEX ix_runs_created_at_id ON runs (created_at, id);
CREATE INDEX ix_runs_state_created_at_id ON runs (state, created_at, id);
CREATE INDEX ix_runs_kind_created_at_id ON runs (kind, created_at, id);
CREATE INDEX ix_runs_instance_id_created_at_id ON runs (instance_id, created_at, id);
CREATE INDEX ix_runs_scenario_set_id_created_at_id ON runs (scenario_set_id, created_at, id);
CREATE INDEX ix_parts_instance_id ON parts (instance_id);
CREATE INDEX ix_parts_holder ON parts (holder);
COMMIT;
