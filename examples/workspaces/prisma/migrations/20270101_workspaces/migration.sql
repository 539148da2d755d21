CREATE TABLE "Workspace" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "billingEmail" TEXT
);
CREATE TABLE "Seat" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "workspaceId" INTEGER NOT NULL REFERENCES "Workspace" ("id") ON DELETE CASCADE,
    "userId" TEXT NOT NULL REFERENCES "User" ("id") ON DELETE CASCADE,
    "role" TEXT NOT NULL
);
CREATE UNIQUE INDEX "Seat_userId_workspaceId_key" ON "Seat"("userId", "workspaceId");
CREATE INDEX "Seat_workspaceId_idx" ON "Seat"("workspaceId");
